import type { ErrorObject } from 'ajv';
import { pointerTo } from '../json/pointer.ts';
import { isObject, stringifyJson } from '../json/value.ts';
import { clip } from '../text/quote.ts';
import { likelyIntendedName } from '../text/similarity.ts';
import type { ValidationIssue } from './validation-error.ts';

const TYPE_NAMES: Record<string, string> = {
  string: 'a string',
  number: 'a number',
  integer: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'an object',
};

function show(value: unknown): string {
  if (Array.isArray(value)) return 'a list';
  return isObject(value) ? 'an object' : clip(stringifyJson(value) ?? 'nothing');
}

function alternatives(names: string[]): string {
  return names.length > 1 ? `${names.slice(0, -1).join(', ')} or ${names.at(-1)}` : names.join();
}

function requirement({ keyword, params, parentSchema, data, message }: ErrorObject): string {
  const { minimum, maximum } = parentSchema ?? {};
  switch (keyword) {
    case 'type': {
      const types = [params.type].flat().filter((type) => type !== 'null');
      return `must be ${alternatives(types.map((type) => (type === 'boolean' && types.length > 1 ? 'a boolean' : (TYPE_NAMES[type] ?? type))))}, not ${show(data)}`;
    }
    case 'enum': {
      const near = typeof data === 'string' ? likelyIntendedName(data, params.allowedValues.map(String)) : undefined;
      const guess = near === undefined || near === data ? '' : `; did you mean "${near}"?`;
      return `must be ${alternatives(params.allowedValues.map(show))}, not ${show(data)}${guess}`;
    }
    case 'minimum':
    case 'maximum':
      if (minimum !== undefined && maximum !== undefined) return `must be from ${minimum} to ${maximum}, not ${data}`;
      return `must be at ${keyword === 'minimum' ? 'least' : 'most'} ${params.limit}, not ${data}`;
    case 'minLength':
    case 'minItems':
      return params.limit === 1 ? 'must not be empty' : String(message);
    case 'exclusiveMinimum':
      return `must be more than ${params.limit}, not ${data}`;
    case 'maxItems':
      return `may have ${params.limit} items at most`;
    default:
      return String(message);
  }
}

/** Rewrites an error from ajv for someone who has not seen the schema. */
export function issueOf(error: ErrorObject, base: string): ValidationIssue {
  const pointer = base + error.instancePath;
  if (error.keyword !== 'required')
    return { pointer, message: (pointer === '' ? 'the body ' : '') + requirement(error) };
  const key: string = error.params.missingProperty;
  return { pointer: pointerTo(pointer, key), message: `"${key}" is required` };
}
