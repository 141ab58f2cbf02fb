import fc from 'fast-check';

/** Marks JSON text that no JavaScript value would be written as. */
const RAW = '\u0001raw:';
export const stringify = (value) => JSON.stringify(value)?.replace(/"\\u0001raw:([\d.e+-]+)"/g, '$1') ?? '';

const NUMBERS = [0, 1, -1, 0.5, 2, 99, 204, 304, 1000, 2 ** 31, 2 ** 53, -(2 ** 53), 1e21, 1e-7];
const RAW_NUMBERS = ['1.0', '-0', '1e999', '-1e999', '1e-999', '9007199254740993', '1e999999999', '1e-999999999'];
const TEXTS = [
  ...['', ' ', '/', '//', '.', '..', '*', '#', '#/', '?', '%', '%2F', '%ff', '\\', '"', "'", '\0', '\r\n', '\n', '~'],
  ...['(', ')', '[', ']', '{', '}', '{{', '}}', '{{x}}', '$', '$..', '@', ':', ';', '=', ',', '<', '&', '|', '+'],
  ...['__proto__', 'constructor', 'toString', 'length', 'true', 'null', '0', '-1', '1e999', '0x10', '99999999999'],
  ...['é', 'İ', '😀', '\ud800', '\u2028', '\ufeff', 'a'.repeat(1100)],
];

export const awkwardText = fc.constantFrom(...TEXTS);
export const awkwardValue = fc.oneof(
  awkwardText,
  fc.constantFrom(...NUMBERS, ...RAW_NUMBERS.map((digits) => RAW + digits)),
  fc.constantFrom(null, true, false, [], {}, [null], [[]], [{}], [''], { a: null }, { $ref: '#' }, { toString: 1 }),
  fc.jsonValue({ maxDepth: 2 }),
);

/** Text that is put together from the pieces of a grammar, in any order. */
export const soup = (pieces, maxLength = 8) =>
  fc
    .array(fc.oneof({ arbitrary: fc.constantFrom(...pieces), weight: 9 }, awkwardText), { maxLength })
    .map((parts) => parts.join(''));

/** Without bias, which would favour the first places of a document. */
const index = fc.noBias(fc.nat(1_000_000));
const KINDS = ['replace', 'replace', 'delete', 'splice', 'splice', 'cut', 'copy', 'graft', 'wrap', 'rename'];
const edit = fc.record({
  kind: fc.constantFrom(...KINDS),
  at: index,
  from: index,
  value: awkwardValue,
  text: awkwardText,
});
export const edits = (minLength, maxLength) => fc.array(edit, { minLength, maxLength });

const isHolder = (value) => typeof value === 'object' && value !== null;
const placesIn = (holder) =>
  Object.keys(holder).flatMap((key) => [[holder, key], ...(isHolder(holder[key]) ? placesIn(holder[key]) : [])]);
const copyOf = (value) => JSON.parse(JSON.stringify(value ?? null));
/** Unlike an assignment, this also makes a member called `__proto__`. */
const put = (holder, key, value) =>
  Object.defineProperty(holder, key, { value, enumerable: true, writable: true, configurable: true });

export function editText(written, { kind, from, text }) {
  const at = from % (written.length + 1);
  return written.slice(0, at) + (kind === 'cut' ? written.slice(at + 1 + (from % 3)) : text + written.slice(at));
}

function apply(root, one) {
  const { kind, at, from, value, text } = one;
  const all = placesIn(root);
  const texts = /splice|cut/.test(kind) ? all.filter(([holder, key]) => typeof holder[key] === 'string') : [];
  const places = texts.length > 0 ? texts : all;
  if (places.length === 0) return;
  const [holder, key] = places[at % places.length];
  const [source, sourceKey] = all[from % all.length];
  const old = holder[key];
  if (texts.length > 0) put(holder, key, editText(old, one));
  else if (kind === 'copy') put(holder, key, copyOf(source[sourceKey]));
  else if (kind === 'wrap') put(holder, key, [old]);
  else if (kind !== 'delete' && kind !== 'rename' && kind !== 'graft') put(holder, key, copyOf(value));
  else if (Array.isArray(holder)) holder.splice(Number(key), 1);
  else if (kind === 'graft') put(holder, sourceKey, copyOf(source[sourceKey]));
  else {
    delete holder[key];
    if (kind === 'rename') put(holder, text, old);
  }
}

/** A copy of a document with these edits. */
export function mutated(document, changes) {
  const root = { document: copyOf(document) };
  for (const one of changes) apply(root, one);
  return root.document;
}
