import type { Static, TSchema } from '@sinclair/typebox';
import type { Ajv, ValidateFunction } from 'ajv';
import { unset, wasLeftEmpty } from '../json/empty-values.ts';
import { ExactNumber, toDouble } from '../json/exact-number.ts';
import { pointerTo } from '../json/pointer.ts';
import { isObject, type Json, type JsonObject, setMember } from '../json/value.ts';
import { lazy, lazyPackage } from '../lazy.ts';
import { issueOf } from './ajv-errors.ts';
import { type Findings, normalizeKeys } from './keys.ts';
import { ValidationError, type ValidationIssue } from './validation-error.ts';

const MAX_ISSUES = 10;

const library = lazyPackage<typeof Ajv>('ajv');

const ajv = lazy(() => {
  const options = { allErrors: true, verbose: true, allowUnionTypes: true, validateSchema: false, meta: false };
  // `Rule` accepts any object here. Each rule is checked later against its own type, so that an error names one cause.
  const instance = new (library())({ ...options, keywords: ['example'], code: { optimize: false } });
  return instance.addSchema({ $id: 'Rule', type: 'object' });
});

const validators = new WeakMap<TSchema, ValidateFunction>();

/** Returns the schema's cached validator. Throws if the schema itself is invalid. */
export function validatorOf(schema: TSchema): ValidateFunction {
  let validate = validators.get(schema);
  if (!validate) {
    validate = ajv().compile(schema);
    validators.set(schema, validate);
    // Otherwise ajv would keep the schemas of every server that this process has started.
    ajv().removeSchema(schema);
  }
  return validate;
}

/**
 * Validates input, and returns a copy whose keys are spelled as in the schema. Throws a `ValidationError` that lists
 * the deepest issue first. Each unknown key that is ignored adds to `warnings`.
 */
export function check<T extends TSchema>(
  schema: T,
  input: Json,
  pointer: string,
  warnings: ValidationIssue[],
): Static<T> {
  const findings: Findings = { issues: [], warnings };
  const value = normalize(schema, input, pointer, findings);
  const validate = validatorOf(schema);
  if (!validate(value)) {
    // When a key is misspelled, a missing required key is most likely the same mistake, so it is not reported too.
    const errors = validate.errors?.filter(({ keyword }) => keyword !== 'required' || findings.issues.length === 0);
    for (const error of errors?.slice(0, MAX_ISSUES) ?? []) findings.issues.push(issueOf(error, pointer));
  }
  if (findings.issues.length === 0) return value as Static<T>;
  const depth = (issue: ValidationIssue): number => issue.pointer.split('/').length;
  throw new ValidationError(findings.issues.sort((a, b) => depth(b) - depth(a)).slice(0, MAX_ISSUES));
}

function normalize(schema: TSchema, value: Json, pointer: string, findings: Findings): Json {
  if (typeof value !== 'object') return value;
  if (value instanceof ExactNumber) {
    if (schema.type === undefined && schema.enum === undefined && schema.$ref === undefined) return value;
    const types: unknown[] = [schema.type].flat();
    // A field that accepts both strings and numbers uses the number as text, so the number keeps its spelling.
    return types.includes('string') && types.includes('number') ? value.written : toDouble(value);
  }
  if (Array.isArray(value)) {
    return schema.items
      ? value.map((item, index) => normalize(schema.items, item, pointerTo(pointer, index), findings))
      : value;
  }
  if (!isObject(value) || !(schema.properties || isObject(schema.additionalProperties))) return value;
  const object: JsonObject = schema.properties ? normalizeKeys(schema, value, pointer, findings) : { ...value };
  for (const key of Object.keys(object)) {
    const item = object[key] as Json;
    if (typeof item !== 'object') continue;
    if (!schema.properties && wasLeftEmpty(value, key)) {
      for (const copy of [value, object]) unset(copy, key);
      continue;
    }
    const inner =
      schema.properties && Object.hasOwn(schema.properties, key) ? schema.properties[key] : schema.additionalProperties;
    if (inner) setMember(object, key, normalize(inner, item, pointerTo(pointer, key), findings));
  }
  return object;
}
