import { ExactNumber, isMultipleOf, isNumber, simplestNumber } from '../../lib/json/exact-number.ts';
import { isJson, parseJson } from '../../lib/json/parse.ts';
import { isObject, type Json } from '../../lib/json/value.ts';

// Parameters, form fields and XML have no types: `5` may be a number, a string or a list of one. A `TextValue` keeps
// what was sent, so that each alternative of a schema can read it as its own type.

/** One text. `encoding` is that of the rule `fieldsSchema`. */
export interface Leaf {
  text: string;
  encoding?: string | undefined;
}

export interface List {
  items: TextValue[];
  /** What stands for the list where the schema wants no list. */
  single?: TextValue | undefined;
}

export interface Group {
  members: Map<string, TextValue>;
  /** Set for an XML element, which can also be read as its text, or as a list of itself. */
  content?: string;
}

export type TextValue = Leaf | List | Group;

/** A value of a known type, or a list or group whose parts are still to be read. */
export type Reading = { json: Json } | List | Group;

interface Style {
  prefix: string;
  separator: string;
  /** An object's members are written as `name=value`, rather than as names and values in turn. */
  explodes: boolean;
}

/** The styles of RFC 6570, in which `*` means exploded. Any other encoding but `json` is a separator. */
const STYLES = new Map<string, Style>([
  ['simple*', { prefix: '', separator: ',', explodes: true }],
  ['label', { prefix: '.', separator: ',', explodes: false }],
  ['label*', { prefix: '.', separator: '.', explodes: true }],
  ['matrix', { prefix: ';', separator: ',', explodes: false }],
  ['matrix*', { prefix: ';', separator: ';', explodes: true }],
]);

const DECIMAL = /^([-+]?)(?=\.?\d)0*(\d*)(?:\.(\d*))?(e[-+]?\d+)?$/i;

export function hasType(value: Json, type: string): boolean {
  if (isNumber(value)) return type === 'number' || (type === 'integer' && isMultipleOf(value, 1));
  if (value === null || Array.isArray(value)) return type === (value === null ? 'null' : 'array');
  return type === (isObject(value) ? 'object' : typeof value);
}

function scalarOf(text: string, type: string): Reading | undefined {
  if (type === 'string') return { json: text };
  if (type === 'null') return text === '' ? { json: null } : undefined;
  if (type === 'boolean') return text === 'true' || text === 'false' ? { json: text === 'true' } : undefined;
  const [found, sign, whole, fraction, exponent = ''] = DECIMAL.exec(text) ?? [];
  if (found === undefined) return undefined;
  const digits = `${sign === '-' ? sign : ''}${whole || '0'}${fraction ? `.${fraction}` : ''}${exponent}`;
  const json = simplestNumber(new ExactNumber(digits));
  return hasType(json, type) ? { json } : undefined;
}

function groupOf(parts: string[], explodes: boolean): Group | undefined {
  const pairs = explodes
    ? parts.map((part) => /^([^=]*)=(.*)$/s.exec(part)?.slice(1) ?? [])
    : parts.flatMap((part, index) => (index % 2 === 0 ? [[part, parts[index + 1]]] : []));
  if (pairs.some(([, text]) => text === undefined)) return undefined;
  return { members: new Map(pairs.map(([name = '', text = '']) => [name, { text }])) };
}

function readStyled(written: string, encoding: string, type: string, name: string): Reading | undefined {
  const { prefix, separator, explodes } = STYLES.get(encoding) ?? { prefix: '', separator: encoding, explodes: false };
  if (!written.startsWith(prefix)) return undefined;
  const split = (text: string): string[] => (text === '' ? [] : text.split(separator).map((part) => part.trim()));
  let text = written.slice(prefix.length);
  // The matrix style writes the parameter's name before each value, except for an exploded object.
  if (prefix === ';' && !(explodes && type === 'object')) {
    const parts = text.split(';');
    const isNamed = parts.every((part) => part === name || part.startsWith(`${name}=`));
    if (!isNamed || (parts.length > 1 && !(explodes && type === 'array'))) return undefined;
    text = parts.map((part) => part.slice(name.length + 1)).join(';');
  }
  if (type === 'array') return { items: split(text).map((part) => ({ text: part })) };
  return type === 'object' ? groupOf(split(text), explodes) : scalarOf(text, type);
}

function readLeaf(leaf: Leaf, type: string, name: string): Reading | undefined {
  const { text, encoding } = leaf;
  if (encoding !== undefined && encoding !== 'json') return readStyled(text, encoding, type, name);
  if (encoding && isJson(text)) {
    const json = parseJson(text);
    if (hasType(json, type)) return { json };
  }
  if (type === 'array') return { items: [leaf] };
  return type === 'object' ? undefined : scalarOf(text, type);
}

function readList({ items, single }: List, type: string, name: string): Reading | undefined {
  if (type !== 'array') return single && readAs(single, type, name);
  // A field with a separator may be repeated, as a header may have several lines.
  const split = (item: TextValue): TextValue[] => {
    const isJoined = 'text' in item && item.encoding !== undefined && item.encoding !== 'json';
    const reading = isJoined ? readLeaf(item, 'array', name) : undefined;
    return reading && 'items' in reading ? reading.items : [item];
  };
  return { items: items.flatMap(split) };
}

const isIndexed = ({ members }: Group): boolean =>
  members.size > 0 && [...members.keys()].every((key) => /^\d+$/.test(key));

function readGroup(group: Group, type: string): Reading | undefined {
  const { members, content } = group;
  if (type === 'object') return group;
  if (type !== 'array') {
    const isText = content !== undefined && (members.size === 0 || members.has('#text'));
    return isText ? scalarOf(type === 'string' ? content : content.trim(), type) : undefined;
  }
  if (content !== undefined) return { items: [group] };
  if (!isIndexed(group)) return undefined;
  return { items: [...members].sort(([a], [b]) => Number(a) - Number(b)).map(([, item]) => item) };
}

/** The value as one of JSON Schema's types, or `undefined` if it cannot be one. `name` is that of its field. */
export function readAs(value: TextValue, type: string, name: string): Reading | undefined {
  if ('text' in value) return readLeaf(value, type, name);
  return 'items' in value ? readList(value, type, name) : readGroup(value, type);
}

/** The value where the schema names no type. */
export function readUntyped(value: TextValue, name: string): Reading {
  if ('items' in value)
    return value.single ? readUntyped(value.single, name) : (readList(value, 'array', name) as List);
  if ('members' in value) {
    const hasOnlyText = value.content !== undefined && value.members.size === Number(value.members.has('#text'));
    if (hasOnlyText) return { json: value.content as string };
    return (isIndexed(value) && readGroup(value, 'array')) || value;
  }
  const { text, encoding } = value;
  if (encoding === 'json') return { json: isJson(text) ? parseJson(text) : text };
  const type = encoding === undefined || STYLES.has(encoding) ? 'string' : 'array';
  return readLeaf(value, type, name) ?? { json: text };
}
