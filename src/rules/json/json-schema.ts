import type { ErrorObject } from 'ajv';
import { placeOf } from '../../json/location.ts';
import type { Json } from '../../json/value.ts';
import type { MockRequest } from '../../request/request.ts';
import { type Read, Unreadable } from '../../request/unreadable.ts';
import { oneOfTypes } from '../../schema/types.ts';
import { clip, quote } from '../../text/quote.ts';
import { COST, type Mismatch, verdictOn } from '../condition.ts';
import { DISTANCE, offBy } from '../distance.ts';
import { showJson } from '../mismatch.ts';
import { defineRule } from '../rule-type.ts';
import { withinTime } from '../time-limit.ts';
import { compileSchema } from './compile-schema.ts';
import { rounded } from './exact-keywords.ts';

const MAX_ERRORS = 100;

function demandOf({ message = '', params }: ErrorObject): string {
  const extra: string | undefined = params.additionalProperty ?? params.unevaluatedProperty;
  const demand = message.replace(/^must NOT/, 'not to').replace(/^must/, 'to');
  return extra === undefined ? demand : `${demand}, such as ${quote(extra)}`;
}

function mismatchOf(alternatives: [ErrorObject, ...ErrorObject[]], body: Json): Mismatch {
  const [{ instancePath }] = alternatives;
  let place = '$';
  let value: Json | undefined = body;
  for (const escaped of instancePath.split('/').slice(1)) {
    const step = escaped.replaceAll('~1', '/').replaceAll('~0', '~');
    place = placeOf(place, Array.isArray(value) ? Number(step) : step);
    value = (value as Record<string, Json> | undefined)?.[step];
  }
  const expected = clip([...new Set(alternatives.map(demandOf))].join(' or ').replace(/\s+/g, ' '));
  return { rule: `jsonSchema at ${clip(place)}`, expected, got: showJson(value), distance: offBy(0.5) };
}

export const jsonSchema = defineRule(
  'jsonSchema',
  'The body is valid against this JSON Schema (draft-07, 2019-09 or 2020-12).',
  { value: oneOfTypes<Json>(['object', 'boolean']) },
  (rule, context) => {
    const validate = compileSchema(rule.value, context);

    const errorsIn = (request: MockRequest): Read<ErrorObject[]> => {
      const { json, text } = request.body;
      if (json instanceof Unreadable) return json;
      // The body is wrapped so that even a bare number has a parent through which to find its exact value.
      const parentData = request.remember(rounded, () => rounded([json]) as unknown[]);
      const where = { parentData, parentDataProperty: 0, instancePath: '', rootData: parentData, dynamicAnchors: {} };
      return withinTime(request, validate, String(text).length, () =>
        validate(parentData[0], where) ? [] : (validate.errors ?? []),
      );
    };

    return {
      rule,
      cost: COST.search,
      test(request) {
        const errors = errorsIn(request);
        return errors instanceof Unreadable ? verdictOn(errors) : errors.length === 0;
      },
      explain(request) {
        const errors = errorsIn(request);
        if (errors instanceof Unreadable) {
          return [
            { rule: rule.type, expected: 'JSON that fits the schema', got: errors.reason, distance: DISTANCE.outright },
          ];
        }
        const examined = errors.slice(0, MAX_ERRORS);
        const depth = Math.max(0, ...examined.map(({ instancePath }) => instancePath.length));
        const [first, ...others] = examined.filter(({ instancePath }) => instancePath.length === depth);
        if (!first) return [];
        // Several errors at one place are the alternatives of an anyOf or a oneOf.
        const rivals = others.filter(
          ({ instancePath, keyword }) => instancePath === first.instancePath && !/Of$/.test(keyword),
        );
        return [mismatchOf([first, ...rivals], request.body.json as Json)];
      },
      observe: ({ body: { json } }) => showJson(json),
    };
  },
);
