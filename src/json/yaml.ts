import type * as Yaml from 'yaml';
import { lazyPackage } from '../lazy.ts';
import { ExactNumber } from './exact-number.ts';
import { numberAsWritten } from './parse.ts';
import { type Json, MAX_DEPTH, objectOf, stringifyJson, tooDeep } from './value.ts';

const yaml = lazyPackage<typeof Yaml>('yaml');
const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;

/** Parses one YAML document into JSON, in which keys keep their order and numbers their spelling. */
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
  return jsonOf(document.toJS({ mapAsMap: true }), MAX_DEPTH);
}

function jsonOf(value: unknown, levels: number): Json {
  if (!Array.isArray(value) && !(value instanceof Map)) return value as Json;
  // An alias inside its own anchor makes a cycle, which shows here as endless depth.
  if (levels === 0) throw tooDeep();
  const inner = (item: unknown): Json => jsonOf(item, levels - 1);
  if (Array.isArray(value)) return value.map(inner);
  const nameOf = (key: unknown): string =>
    typeof key === 'object' && key ? stringifyJson(inner(key)) : String(key ?? '');
  return objectOf(new Map(Array.from(value, ([key, item]) => [nameOf(key), inner(item)])));
}

/** YAML also has `0x10`, `+1`, `.5` and `007`. JSON has nothing for `.inf` and `.nan`, so they stay text. */
function numberOf(source: string): Json {
  if (JSON_NUMBER.test(source)) return numberAsWritten(source);
  if (/^0[xo][\da-f]+$/i.test(source)) return new ExactNumber(String(BigInt(source)), source);
  const [, sign, whole, fraction, exponent = ''] = /^(?:\+|(-))?(\d*)\.?(\d*)(e[+-]?\d+)?$/i.exec(source) ?? [];
  if (whole === undefined) return source;
  return new ExactNumber(`${sign ?? ''}${BigInt(whole)}${fraction ? `.${fraction}` : ''}${exponent}`, source);
}
