import type { Fields } from '../../request/fields.ts';
import type { Group, TextValue } from './text-value.ts';

// Nests the fields of a query or a form by the brackets in their names.

const MAX_STEPS = 16;
const BRACKETED = /^[^[\]]+(?:\[[^[\]]*\])+$/;

interface Field {
  /** The steps that are left to take. An empty one stands for `[]`. */
  steps: string[];
  values: TextValue[];
}

/** `a[b][]` gives `a`, `b` and an empty step. The first step is the longest start that the schema names, such as `a[b]`. */
function stepsIn(name: string, declared: ReadonlySet<string>): string[] {
  if (declared.has(name) || !BRACKETED.test(name)) return [name];
  const pieces = name.split(/(?=\[)/, MAX_STEPS);
  let length = pieces.length;
  while (length > 1 && !declared.has(pieces.slice(0, length).join(''))) length--;
  return [pieces.slice(0, length).join(''), ...pieces.slice(length).map((piece) => piece.slice(1, -1))];
}

function groupOf(fields: Field[]): Group {
  const byName = new Map<string, Field[]>();
  for (const { steps, values } of fields) {
    const [name = '', ...rest] = steps;
    const known = byName.get(name) ?? [];
    known.push({ steps: rest, values });
    byName.set(name, known);
  }
  return { members: new Map(Array.from(byName, ([name, inner]) => [name, nested(inner)])) };
}

/** Of `a[][b]` and `a[][c]`, the nth values make the nth item. All values of `a[][b][]` go to the first. */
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
  // A name that is used in several ways keeps all its values, so that none escapes the schema.
  const items = [...plain, ...(named.length > 0 ? [groupOf(named)] : []), ...itemsOf(listed)];
  return items.length === 1 && listed.length === 0 ? (items[0] as TextValue) : { items };
}

/** `declared` holds the names of the schema's own fields. */
export function fieldTree(
  fields: Fields,
  declared: ReadonlySet<string>,
  encodings: ReadonlyMap<string, string>,
): Group {
  return groupOf(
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
