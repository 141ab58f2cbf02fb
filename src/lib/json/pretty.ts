import { isObject, stringifyJson } from './value.ts';

const WIDTH = 100;

/** Formats JSON for reading and diffing, and keeps every digit. Short lists and objects stay on one line. */
export function prettyJson(value: unknown, indent = ''): string {
  if (!Array.isArray(value) && !isObject(value)) return stringifyJson(value);
  const isList = Array.isArray(value);
  const members = Object.entries(value).filter(([, item]) => item !== undefined);
  const inner = `${indent}  `;
  const items = members.map(([key, item]) => (isList ? '' : `${JSON.stringify(key)}: `) + prettyJson(item, inner));
  const [open, close] = isList ? '[]' : '{}';
  const length = items.reduce((sum, item) => sum + item.length + 2, indent.length);
  if (items.length === 0 || length <= WIDTH) return `${open}${items.join(', ')}${close}`;
  return `${open}\n${inner}${items.join(`,\n${inner}`)}\n${indent}${close}`;
}
