import { fitsJson } from '../../lib/json/compare.ts';
import { isObject, textOrJson } from '../../lib/json/value.ts';
import type { Rule } from '../../rules/condition.ts';
import type { Field } from '../common/field.ts';
import { ALWAYS, allOf, anyOf, NEVER, not } from '../common/rules.ts';
import { isFormType, kindOf } from './media-types.ts';
import { type Operation, parametersIn } from './operation.ts';
import { requestMedia } from './requests/body.ts';
import { isMarkedRequired } from './requests/parameters.ts';
import { validationRule } from './requests/validation.ts';
import { hasKeyword, partsOf, propertyHasKeyword } from './schemas/inheritance.ts';

// Twins are operations that match the same method and path, because their paths differ only in a `#fragment` or in the
// names of parameters. One twin is the fallback. Another twin answers a request that is valid for it, if the request
// has something that only this twin declares, or cannot be meant for the fallback.

const LOCATIONS = Object.entries({ query: 'query', header: 'header', cookie: 'cookie', formData: 'form' });
const FIXED = ['enum', 'const'];
const CONSTRAINTS = [...FIXED, 'pattern', 'format', 'minLength', 'maxLength'];

const schemaOf = (parameter: Field): Field => parameter.get('schema') ?? parameter;

/** Returns the positions of the path parameters whose schemas do not accept every string. */
export function constrainedCaptures(operation: Operation): number[] {
  const { references, captures } = operation;
  const isConstrained = (schema: Field): boolean =>
    hasKeyword(schema, CONSTRAINTS, references) ||
    partsOf(schema, references).some((part) => (part.get('type')?.value ?? 'string') !== 'string');
  return parametersIn(operation, 'path')
    .filter((parameter) => isConstrained(schemaOf(parameter)))
    .map((parameter) => [...captures.keys()].indexOf(parameter.require('name').text()));
}

/** Returns a rule for each parameter and each top-level body field, which holds when a request has it. */
function presenceRules(operation: Operation): Map<string, Rule> {
  const { references } = operation;
  const rules = new Map<string, Rule>();
  const add = (subject: string, name: string): void => {
    const rule: Rule =
      subject === 'json'
        ? { type: 'jsonSchema', value: { type: 'object', required: [name] } }
        : { type: `${subject}Exists`, name };
    rules.set(`${subject} ${subject === 'header' ? name.toLowerCase() : name}`, rule);
  };
  for (const [location, subject] of LOCATIONS)
    for (const parameter of parametersIn(operation, location)) add(subject, parameter.require('name').text());
  for (const [type, media] of requestMedia(operation)) {
    const subject = isFormType(type) ? 'form' : kindOf(type) === 'json' || type === '*/*' ? 'json' : undefined;
    const schema = media.get('schema');
    if (!schema || !subject) continue;
    for (const part of partsOf(schema, references, ['allOf', 'anyOf', 'oneOf'])) {
      const properties = references.get(part, 'properties')?.value;
      for (const name of isObject(properties) ? Object.keys(properties) : []) add(subject, name);
    }
  }
  return rules;
}

/** Lists the required parameters and body fields that have an `enum` or a `const`, such as an action's name. */
function fixedNames(operation: Operation): string[] {
  const { references } = operation;
  const parameters = LOCATIONS.flatMap(([location]) =>
    parametersIn(operation, location)
      .filter((parameter) => isMarkedRequired(parameter) && hasKeyword(schemaOf(parameter), FIXED, references))
      .map((parameter) => `${location} ${parameter.require('name').text()}`),
  );
  const fields = requestMedia(operation).flatMap(([, media]) => {
    const schema = media.get('schema');
    if (!schema) return [];
    const required = partsOf(schema, references).flatMap((part) => part.get('required')?.value ?? []);
    return required.map(textOrJson).filter((name) => propertyHasKeyword(schema, name, FIXED, references));
  });
  return [...parameters, ...fields.map((name) => `body ${name}`)];
}

/** Returns the rules under which a twin answers instead of the fallback. `requires` is the twin's own validation. */
export function twinRules(twin: Operation, fallback: Operation, requires: Rule | undefined): Rule[] {
  const valid = requires ? [requires] : [];
  const [fixed, constrained] = [fixedNames(fallback), constrainedCaptures(fallback)];
  const isNarrower =
    fixedNames(twin).some((name) => !fixed.includes(name)) ||
    constrainedCaptures(twin).some((location) => !constrained.includes(location));
  if (isNarrower) return valid;
  const [ofTwin, ofFallback] = [presenceRules(twin), presenceRules(fallback)];
  const own = [...ofTwin].flatMap(([key, rule]) => (ofFallback.has(key) ? [] : [rule]));
  // A request with a field that only the fallback declares is meant for the fallback, even if it is invalid there.
  const lacksOthers = [...ofFallback].flatMap(([key, rule]) => (ofTwin.has(key) ? [] : [not(rule)]));
  // The twin's mock has only its own captures, so the fallback's path parameters are read under those names.
  const names = [...twin.captures.values()];
  const captures = new Map([...fallback.captures.keys()].map((name, index) => [name, names[index] ?? name]));
  const other = validationRule({ ...fallback, captures, warn() {} });
  const differs = other !== undefined && !fitsJson(other, requires ?? ALWAYS);
  if (own.length > 0 || differs)
    return [...valid, anyOf([...own, ...(differs ? [allOf([...lacksOthers, not(other)])] : [])])];
  twin.warn(twin.field, `no request tells it from ${fallback.field.pointer}, which answers for both`);
  return [NEVER];
}
