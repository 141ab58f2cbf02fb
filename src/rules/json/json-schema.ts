import type { ErrorObject } from 'ajv';
import { placeOf } from '../../json/location.ts';
import type { Json } from '../../json/value.ts';
import type { MockRequest } from '../../request/request.ts';
import { type Read, Unreadable } from '../../request/unreadable.ts';
import { oneOfTypes } from '../../schema/types.ts';
import { clip, quote } from '../../text/quote.ts';
import { COST, type Mismatch, verdictOn } from '../condition.ts';
import { OUTRIGHT, offBy, showJson } from '../mismatch.ts';
import { defineRule } from '../rule-type.ts';
import { withinTime } from '../time-limit.ts';
import { compileSchema } from './compile-schema.ts';
import { rounded } from './exact-keywords.ts';

function mismatchOf({ instancePath, message, params }: ErrorObject, body: Json): Mismatch {
  let place = '$';
  let value: Json | undefined = body;
  for (const escaped of instancePath.split('/').slice(1)) {
    const step = escaped.replaceAll('~1', '/').replaceAll('~0', '~');
    place = placeOf(place, Array.isArray(value) ? Number(step) : step);
    value = (value as Record<string, Json> | undefined)?.[step];
  }
  const demand = message?.replace(/^must NOT/, 'not to').replace(/^must/, 'to');
  const extra: string | undefined = params.additionalProperty ?? params.unevaluatedProperty;
  const expected = clip(`${demand}${extra === undefined ? '' : `, such as ${quote(extra)}`}`.replace(/\s+/g, ' '));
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
          return [{ rule: rule.type, expected: 'JSON that fits the schema', got: errors.reason, distance: OUTRIGHT }];
        }
        const deepest = errors.toSorted((a, b) => b.instancePath.length - a.instancePath.length).slice(0, 1);
        return deepest.map((error) => mismatchOf(error, request.body.json as Json));
      },
      observe: ({ body: { json } }) => showJson(json),
    };
  },
);
