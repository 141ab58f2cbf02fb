import { ExactNumber, isMultipleOf, isNumber, simplestNumber } from '../../lib/json/exact-number.ts';
import { isJson, parseJson } from '../../lib/json/parse.ts';
import { isObject, type Json } from '../../lib/json/value.ts';

// Parameters, form fields and XML have no types: `5` may be a number, a string or a list of one. A `TextValue` keeps
// what was sent, so that each alternative of a schema can read it as its own type.

/** A single text. `encoding` comes from the `encodings` of a `fieldsSchema` rule. */
interface TextLeaf {
  text: string;
  encoding?: string | undefined;
}

interface TextList {
  items: TextValue[];
  /** The value to use instead of the list where the schema expects no list. */
  single?: TextValue | undefined;
}

export interface TextObject {
  members: Map<string, TextValue>;
  /** The text of an XML element. An element can also be read as this text, or as a list of just that element. */
  content?: string;
}

export type TextValue = TextLeaf | TextList | TextObject;

/** The result of reading text as a type: a JSON value, or a list or object whose parts are still untyped. */
export type TypedValue = { json: Json } | TextList | TextObject;

interface Style {
  prefix: string;
  separator: string;
  /** An object's members are written as `name=value`, rather than as names and values in turn. */
  explodes: boolean;
}

/** The styles of RFC 6570, in which `*` means exploded. Any other encoding except `json` is a separator. */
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

function scalarOf(text: string, type: string): TypedValue | undefined {
  if (type === 'string') return { json: text };
  if (type === 'null') return text === '' ? { json: null } : undefined;
  if (type === 'boolean') return text === 'true' || text === 'false' ? { json: text === 'true' } : undefined;
  const [found, sign, whole, fraction, exponent = ''] = DECIMAL.exec(text) ?? [];
  if (found === undefined) return undefined;
  const digits = `${sign === '-' ? sign : ''}${whole || '0'}${fraction ? `.${fraction}` : ''}${exponent}`;
  const json = simplestNumber(new ExactNumber(digits));
  return hasType(json, type) ? { json } : undefined;
}

function objectFrom(parts: string[], explodes: boolean): TextObject | undefined {
  const pairs = explodes
    ? parts.map((part) => /^([^=]*)=(.*)$/s.exec(part)?.slice(1) ?? [])
    : parts.flatMap((part, index) => (index % 2 === 0 ? [[part, parts[index + 1]]] : []));
  if (pairs.some(([, text]) => text === undefined)) return undefined;
  return { members: new Map(pairs.map(([name = '', text = '']) => [name, { text }])) };
}

function readStyled(written: string, encoding: string, type: string, name: string): TypedValue | undefined {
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
  return type === 'object' ? objectFrom(split(text), explodes) : scalarOf(text, type);
}

function readLeaf(leaf: TextLeaf, type: string, name: string): TypedValue | undefined {
  const { text, encoding } = leaf;
  if (encoding !== undefined && encoding !== 'json') return readStyled(text, encoding, type, name);
  if (encoding && isJson(text)) {
    const json = parseJson(text);
    if (hasType(json, type)) return { json };
  }
  if (type === 'array') return { items: [leaf] };
  return type === 'object' ? undefined : scalarOf(text, type);
}

function readList({ items, single }: TextList, type: string, name: string): TypedValue | undefined {
  if (type !== 'array') return single && readAs(single, type, name);
  // A field with a separator may be repeated, as a header may have several lines.
  const split = (item: TextValue): TextValue[] => {
    const isJoined = 'text' in item && item.encoding !== undefined && item.encoding !== 'json';
    const typed = isJoined ? readLeaf(item, 'array', name) : undefined;
    return typed && 'items' in typed ? typed.items : [item];
  };
  return { items: items.flatMap(split) };
}

const isIndexed = ({ members }: TextObject): boolean =>
  members.size > 0 && [...members.keys()].every((key) => /^\d+$/.test(key));

function readObject(group: TextObject, type: string): TypedValue | undefined {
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

/** Reads the value as a JSON Schema type, or returns `undefined` if that fails. `name` is the name of its field. */
export function readAs(value: TextValue, type: string, name: string): TypedValue | undefined {
  if ('text' in value) return readLeaf(value, type, name);
  return 'items' in value ? readList(value, type, name) : readObject(value, type);
}

/** Reads a value for which the schema names no type. */
export function readUntyped(value: TextValue, name: string): TypedValue {
  if ('items' in value)
    return value.single ? readUntyped(value.single, name) : (readList(value, 'array', name) as TextList);
  if ('members' in value) {
    const hasOnlyText = value.content !== undefined && value.members.size === Number(value.members.has('#text'));
    if (hasOnlyText) return { json: value.content as string };
    return (isIndexed(value) && readObject(value, 'array')) || value;
  }
  const { text, encoding } = value;
  if (encoding === 'json') return { json: isJson(text) ? parseJson(text) : text };
  const type = encoding === undefined || STYLES.has(encoding) ? 'string' : 'array';
  return readLeaf(value, type, name) ?? { json: text };
}
