import type { Json, JsonObject } from '../../../lib/json/value.ts';
import { escapeRegex } from '../../../lib/text/regex.ts';
import type { Rule } from '../../../rules/condition.ts';
import type { Field } from '../../common/field.ts';
import { allOf, not } from '../../common/rules.ts';
import { kindOf } from '../media-types.ts';
import type { Operation } from '../operation.ts';
import { encodingOf, styleOf } from '../styles.ts';
import { contentTypeMatches, rangePattern } from './content-types.ts';
import { alternativesOf, explodedSchema, fieldsRule, isAlwaysObject, isList, isObjectSchema } from './parameters.ts';

// Builds the rules for the fields of a form, from its schema and its Encoding Objects.

/** Returns true if a list's items are files, which must not be parsed even if they hold JSON. */
function holdsFiles(list: JsonObject, operation: Operation): boolean {
  const isFile = (item: JsonObject): boolean => item.format === 'binary' || Object.keys(item).length === 0;
  return alternativesOf(list.items ?? true, operation).every(isFile);
}

function fieldEncoding(
  alternatives: JsonObject[],
  encoding: Field | undefined,
  operation: Operation,
): string | undefined {
  const isStructured = alternatives.some((flat) => isObjectSchema(flat) || isList(flat));
  const separator = encodingOf(styleOf(encoding, 'form'), isStructured);
  if (separator) return separator;
  const mayBeJson = alternatives.some((flat) => isObjectSchema(flat) || (isList(flat) && !holdsFiles(flat, operation)));
  const isFile = alternatives.some(({ format }) => format === 'binary');
  return mayBeJson || (!isFile && kindOf(encoding?.get('contentType')?.text() ?? '') === 'json') ? 'json' : undefined;
}

/** Rewrites one alternative of a form's schema so that the members of its exploded objects are top-level fields. */
function withExploded(form: JsonObject, exploded: Map<string, JsonObject[]>): Json {
  const [properties, required] = [(form.properties ?? {}) as JsonObject, (form.required ?? []) as string[]];
  const own = Object.keys(properties).filter((name) => !exploded.has(name));
  const objects = [...exploded].filter(([name]) => Object.hasOwn(properties, name));
  return {
    properties: Object.fromEntries(own.map((name) => [name, properties[name] as Json])),
    required: required.filter((name) => !exploded.has(name)),
    allOf: [true, ...objects.map(([name, object]) => explodedSchema(object, required.includes(name), own))],
  };
}

/** `subject` is `form`, or `query` for a query string that is described as a form. */
export function formRule(subject: string, media: Field, field: Field, operation: Operation): Rule {
  const schema = operation.textSchemas.convert(field);
  const forms = alternativesOf(schema, operation);
  const encodings = new Map<string, string>();
  const exploded = new Map<string, JsonObject[]>();
  for (const [name, property] of forms.flatMap(({ properties }) => Object.entries(properties ?? {}))) {
    const [alternatives, written] = [alternativesOf(property, operation), media.get('encoding')?.get(name)];
    const { style, explodes, isExplicit } = styleOf(written, 'form');
    if (isExplicit && style === 'form' && explodes && isAlwaysObject(alternatives)) exploded.set(name, alternatives);
    const encoding = fieldEncoding(alternatives, written, operation);
    if (encoding) encodings.set(name, encoding);
  }
  const whole = exploded.size > 0 ? { anyOf: forms.map((form) => withExploded(form, exploded)) } : schema;
  return fieldsRule(subject, whole, encodings, operation);
}

/** Rejects a file whose type its Encoding Object does not allow. `octet-stream` passes, as it means an unknown type. */
export function uploadRules(media: Field): Rule[] {
  return (media.get('encoding')?.members() ?? []).flatMap(([name, encoding]) => {
    const types = encoding.get('contentType')?.text().split(',') ?? [];
    if (types.length === 0 || types.some((type) => /^\s*(?:\*\/\*|application\/octet-stream)/i.test(type))) return [];
    const allowed = [...types, 'application/octet-stream'].map(rangePattern).join('|');
    const isWrong = allOf([
      { type: 'headerMatches', name: 'Content-Disposition', value: `[;\\s]name="${escapeRegex(name)}";\\s*filename` },
      { type: 'headerExists', name: 'Content-Type' },
      not(contentTypeMatches(allowed)),
    ]);
    return { type: 'within', subject: 'part', rule: isWrong, count: 0 };
  });
}
