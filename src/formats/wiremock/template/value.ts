import { isObject, type Json, stringifyJson } from '../../../json/value.ts';

/** An expression of our templates. */
export interface Value {
  code: string;
  /** Set if it is known already. */
  literal?: Json;
  /** The code gives a list, which as text stands for its first item. So it is with WireMock's query values. */
  isFirstOfList?: boolean;
  /** For a time: the code that gives it in full, whatever format it is shown in. */
  instant?: string;
  /** The code for `each` and `size`, if that is another. */
  list?: string;
  /** One of its items, given the code for it. */
  item?(code: string): Value;
  /** Finds its members, where `lookup` would not. */
  member?(name: string): Value;
}

export const NOTHING: Value = { code: 'null' };

/** Some translations write an operand twice, so their code doubles with each level of nesting. */
const MAX_CODE_LENGTH = 4 * 1024 * 1024;

export function call(helper: string, ...parts: (string | false | undefined)[]): string {
  const code = `(${[helper, ...parts].filter(Boolean).join(' ')})`;
  if (code.length > MAX_CODE_LENGTH) throw new Error('it is too long, or nested too deeply');
  return code;
}

export function stringCode(text: string): string {
  // A backslash before the closing quote would escape it.
  let end = text.length;
  while (text[end - 1] === '\\') end--;
  const [start, backslashes] = [text.slice(0, end), text.slice(end)];
  const quoted = `"${start.replaceAll('"', '\\"')}"`;
  return backslashes === ''
    ? quoted
    : call('concat', quoted, call('formDecode', `"${'%5C'.repeat(backslashes.length)}"`));
}

export function literalOf(literal: Json): Value {
  if (typeof literal === 'string') return { code: stringCode(literal), literal };
  const text = stringifyJson(literal);
  if (!isObject(literal) && !Array.isArray(literal)) return { code: text, literal };
  const member = (name: string): Value =>
    literalOf(Object.hasOwn(literal, name) ? ((literal as Record<string, Json>)[name] as Json) : null);
  return { code: call('parseJson', stringCode(text)), literal, member };
}

/** As one value. */
export const single = ({ code, isFirstOfList }: Value): string => (isFirstOfList ? call('lookup', code, '0') : code);

export const listed = (code: string): Value => ({ code: call('list', code), isFirstOfList: true });

export function memberOf(value: Value, name: string): Value {
  if (value.member) return value.member(name);
  const { code, isFirstOfList } = value;
  if (isFirstOfList && (name === 'first' || name === 'last')) {
    return { code: call('lookup', code, name === 'first' ? '0' : call('subtract', call('size', code), '1')) };
  }
  if (name === 'size')
    return { code: call('default', call('lookup', code, '"size"'), call('lookup', code, '"length"')) };
  if (code.startsWith('(') || name.includes(']')) return { code: call('lookup', code, stringCode(name)) };
  return { code: `${code}.${/^[a-zA-Z_][\w-]*$/.test(name) ? name : `[${name}]`}` };
}
