import type { Fields } from '../../request/fields.ts';
import type { TextObject, TextValue } from './text-value.ts';

// Nests the fields of a query or a form by the brackets in their names.

const MAX_STEPS = 16;
const BRACKETED = /^[^[\]]+(?:\[[^[\]]*\])+$/;

interface Field {
  /** The remaining steps of the field's name. An empty step stands for `[]`. */
  steps: string[];
  values: TextValue[];
}

/** Splits `a[b][]` into `a`, `b` and an empty step. The longest declared prefix, such as `a[b]`, stays one step. */
function stepsIn(name: string, declared: ReadonlySet<string>): string[] {
  if (declared.has(name) || !BRACKETED.test(name)) return [name];
  const pieces = name.split(/(?=\[)/, MAX_STEPS);
  let length = pieces.length;
  while (length > 1 && !declared.has(pieces.slice(0, length).join(''))) length--;
  return [pieces.slice(0, length).join(''), ...pieces.slice(length).map((piece) => piece.slice(1, -1))];
}

function objectFrom(fields: Field[]): TextObject {
  const byName = new Map<string, Field[]>();
  for (const { steps, values } of fields) {
    const [name = '', ...rest] = steps;
    const known = byName.get(name) ?? [];
    known.push({ steps: rest, values });
    byName.set(name, known);
  }
  return { members: new Map(Array.from(byName, ([name, inner]) => [name, nested(inner)])) };
}

/** The nth values of `a[][b]` and `a[][c]` form the nth item. All values of `a[][b][]` go into the first item. */
function itemsOf(fields: Field[]): TextValue[] {
  const items: Field[][] = [];
  for (const { steps, values } of fields.filter(({ steps }) => steps.length > 0)) {
    const shares = steps.includes('') ? [values] : values.map((value) => [value]);
    for (const [index, share] of shares.entries()) {
      items[index] ??= [];
      items[index].push({ steps, values: share });
    }
  }
  return [...fields.flatMap(({ steps, values }) => (steps.length === 0 ? values : [])), ...items.map(nested)];
}

function nested(fields: Field[]): TextValue {
  const plain = fields.flatMap(({ steps, values }) => (steps.length === 0 ? values : []));
  const named = fields.filter(({ steps }) => steps[0]);
  const listed = fields.flatMap(({ steps, values }) => (steps[0] === '' ? { steps: steps.slice(1), values } : []));
  // A name that is used in several ways keeps all its values, so that every value is validated.
  const items = [...plain, ...(named.length > 0 ? [objectFrom(named)] : []), ...itemsOf(listed)];
  return items.length === 1 && listed.length === 0 ? (items[0] as TextValue) : { items };
}

/** Builds the tree of fields. `declared` holds the field names that the schema declares. */
export function fieldTree(
  fields: Fields,
  declared: ReadonlySet<string>,
  encodings: ReadonlyMap<string, string>,
): TextObject {
  return objectFrom(
    Array.from(fields, ([name, texts]) => {
      const steps = stepsIn(name, declared);
      // `a[]` and `a[0]` are items of `a`, which may be JSON but are not split again.
      const isJsonItem = steps.length === 2 && /^\d*$/.test(steps[1] ?? '') && encodings.get(steps[0] ?? '') === 'json';
      const encoding = encodings.get(name);
      const values = texts.map((text) => ({ text, encoding: isJsonItem && text.startsWith('{') ? 'json' : encoding }));
      return { steps, values };
    }),
  );
}
