import type { ErrorObject, ValidateFunction } from 'ajv';
import { appendToJsonPath } from '../../lib/json/location.ts';
import { stepsOf } from '../../lib/json/pointer.ts';
import type { Json } from '../../lib/json/value.ts';
import { clip, quote } from '../../lib/text/quote.ts';
import type { MockRequest, Params } from '../../request/request.ts';
import { type Read, Unreadable } from '../../request/unreadable.ts';
import { COST, type Condition, type Mismatch, type Rule, verdictOfUnreadable } from '../condition.ts';
import { DISTANCE, offBy } from '../distance.ts';
import { showJson } from '../mismatch.ts';
import { withinTime } from '../time-limit.ts';
import { originalAt, validateWrapped } from './exact-keywords.ts';

const MAX_ERRORS = 100;

function requirementOf({ message = '', params }: ErrorObject): string {
  const extra: string | undefined = params.additionalProperty ?? params.unevaluatedProperty;
  const requirement = message.replace(/^must NOT/, 'not to').replace(/^must/, 'to');
  return extra === undefined ? requirement : `${requirement}, such as ${quote(extra)}`;
}

function mismatchOf(label: string, alternatives: [ErrorObject, ...ErrorObject[]], body: Json): Mismatch {
  const [{ instancePath }] = alternatives;
  let place = '$';
  let value: Json | undefined = body;
  for (const step of stepsOf(instancePath)) {
    place = appendToJsonPath(place, Array.isArray(value) ? Number(step) : step);
    value = (value as Record<string, Json> | undefined)?.[step];
  }
  const expected = clip([...new Set(alternatives.map(requirementOf))].join(' or ').replace(/\s+/g, ' '));
  return { rule: `${label} at ${clip(place)}`, expected, got: showJson(value), distance: offBy(0.5) };
}

/** The data that is validated, which JSON Schema calls the instance. */
export interface Instance {
  /** A list with the value as its only item, as `validateWrapped` requires. */
  wrapped: unknown[];
  /** The length of the value's text, which sets the time limit. */
  size: number;
}

/** Builds the condition that a part of the request is valid against a schema. `label` starts each explanation. */
export function schemaCondition(
  rule: Rule,
  label: string,
  validate: ValidateFunction,
  instanceIn: (request: MockRequest, params: Params) => Read<Instance>,
): Condition {
  const errorsIn = (request: MockRequest, instance: Read<Instance>): Read<ErrorObject[]> => {
    if (instance instanceof Unreadable) return instance;
    const { wrapped, size } = instance;
    return withinTime(request, validate, size, () =>
      validateWrapped(validate, wrapped) ? [] : (validate.errors ?? []),
    );
  };
  return {
    rule,
    cost: COST.search,
    test(request, params) {
      const errors = errorsIn(request, instanceIn(request, params));
      return errors instanceof Unreadable ? verdictOfUnreadable(errors) : errors.length === 0;
    },
    explain(request, params) {
      const instance = instanceIn(request, params);
      const errors = errorsIn(request, instance);
      if (errors instanceof Unreadable) {
        return [
          { rule: label, expected: 'JSON that fits the schema', got: errors.reason, distance: DISTANCE.outright },
        ];
      }
      const examined = errors.slice(0, MAX_ERRORS);
      const depth = Math.max(0, ...examined.map(({ instancePath }) => instancePath.length));
      const [first, ...others] = examined.filter(({ instancePath }) => instancePath.length === depth);
      if (!first) return [];
      // Several errors at one location are the alternatives of an anyOf or a oneOf.
      const alternatives = others.filter(
        ({ instancePath, keyword }) => instancePath === first.instancePath && !/Of$/.test(keyword),
      );
      return [mismatchOf(label, [first, ...alternatives], originalAt((instance as Instance).wrapped, 0))];
    },
    observe(request, params) {
      const instance = instanceIn(request, params);
      return instance instanceof Unreadable ? instance.reason : showJson(originalAt(instance.wrapped, 0));
    },
  };
}
