import type * as Yaml from 'yaml';
import { lazyPackage } from '../lazy.ts';
import { ExactNumber } from './exact-number.ts';
import { numberAsWritten } from './parse.ts';
import { assertDepth, type Json } from './value.ts';

const yaml = lazyPackage<typeof Yaml>('yaml');
const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;

/** Parses one YAML document into JSON, in which numbers keep their spelling. */
export function parseYaml(text: string): Json {
  const document = yaml().parseDocument(text.replace(/\r\n?/g, '\n'), { merge: true, resolveKnownTags: false });
  const [error] = document.errors;
  if (error) throw new SyntaxError(error.message.split('\n')[0]?.replace(/:$/, ''));
  yaml().visit(document, {
    Scalar(role, node) {
      if (typeof node.value !== 'number' || node.source === undefined) return;
      node.value = role === 'key' ? node.source : numberOf(node.source);
    },
  });
  const value: Json = document.toJS();
  // An alias inside its own anchor makes a cycle, which shows here as endless depth.
  assertDepth(value);
  return value;
}

/** YAML also has `0x10`, `+1`, `.5` and `007`. JSON has nothing for `.inf` and `.nan`, so they stay text. */
function numberOf(source: string): Json {
  if (JSON_NUMBER.test(source)) return numberAsWritten(source);
  if (/^0[xo][\da-f]+$/i.test(source)) return new ExactNumber(String(BigInt(source)), source);
  const [, sign, whole, fraction, exponent = ''] = /^(?:\+|(-))?(\d*)\.?(\d*)(e[+-]?\d+)?$/i.exec(source) ?? [];
  if (whole === undefined) return source;
  return new ExactNumber(`${sign ?? ''}${BigInt(whole)}${fraction ? `.${fraction}` : ''}${exponent}`, source);
}
