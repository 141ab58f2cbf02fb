import { type TProperties, Type } from '@sinclair/typebox';
import type { Json } from '../../lib/json/value.ts';
import { anyJson, oneOfTypes } from '../../lib/schema/types.ts';
import { parsing, ValidationError } from '../../lib/schema/validation-error.ts';
import { decodeBase64 } from '../../lib/text/base64.ts';
import { Unreadable } from '../../request/unreadable.ts';
import { COST, type Condition, type Rule } from '../condition.ts';
import { jsonMismatch, showJson, textMismatch } from '../mismatch.ts';
import type { RuleContext } from '../rule-type.ts';
import { comparable, dimensionOf, ignoresCase, type Source } from './source.ts';
import type { Subject } from './subjects.ts';
import { type Check, ValueCondition } from './value-condition.ts';

const SCALAR = ['string', 'number', 'boolean'];
const MAX_COMPARED = 20;

/** The schema of a text operand. A number or a boolean is accepted, and used as text. */
export const Text = oneOfTypes<string | number | boolean>(SCALAR);

export function equalsFields({ equals }: Subject): TProperties {
  if (equals === 'json') return { value: anyJson('Any JSON.') };
  if (equals === 'base64') return { value: Type.Optional(Text), base64: Type.Optional(Type.String()) };
  if (equals !== 'list') return { value: Text };
  const description = 'A list means exactly these values, in any order.';
  return { value: oneOfTypes([...SCALAR, 'array'], { items: Text, description }) };
}

export function equalsOne(source: Source, expected: Json, ignoreCase: boolean): Check {
  const value = comparable(source, expected, ignoreCase);
  return {
    keys: [{ dimension: dimensionOf(source, ignoreCase), value }],
    keysSuffice: true,
    holds: (values) => values.some((other) => comparable(source, other, ignoreCase) === value),
    expected: () => showJson(expected),
    detail(values) {
      const [nearest] = values
        .slice(0, MAX_COMPARED)
        .map((got) =>
          source.isJson ? jsonMismatch('', expected, got) : textMismatch('', String(expected), String(got)),
        )
        .sort((a, b) => a.distance - b.distance);
      return values.length === 1 ? { ...nearest } : { distance: nearest?.distance ?? 0, hint: nearest?.hint };
    },
  };
}

function equalsAll(source: Source, expected: string[], ignoreCase: boolean): Check {
  const sorted = (values: readonly Json[]): string[] =>
    values.map((value) => comparable(source, value, ignoreCase)).sort();
  const wanted = sorted(expected);
  const dimension = dimensionOf(source, ignoreCase);
  return {
    keys: wanted.slice(0, MAX_COMPARED).map((value) => ({ dimension, value })),
    wantsNone: wanted.length === 0,
    holds: (values) =>
      values.length === wanted.length && sorted(values).every((value, index) => value === wanted[index]),
    expected: () => `exactly the values ${showJson(expected)}`,
  };
}

const BODY_BYTES: Source = {
  id: 'body bytes',
  cost: COST.body,
  label: 'in base64',
  read(request) {
    const { bytes } = request.body;
    return bytes instanceof Unreadable ? bytes : request.remember(BODY_BYTES, () => [bytes.toString('base64')]);
  },
};

export function compileEquals(rule: Rule, subject: Subject, source: Source, context: RuleContext): Condition {
  const { value, base64 } = rule;
  if (subject.equals === 'base64' && base64 !== undefined) {
    if (value !== undefined)
      throw ValidationError.at(context.at('base64'), 'give either "value" or "base64", not both');
    if (rule.ignoreCase) throw ValidationError.at(context.at('ignoreCase'), 'bytes have no letter case; use "value"');
    const bytes = parsing(context.at('base64'), 'not valid base64', () => decodeBase64(String(base64)));
    return new ValueCondition(rule, BODY_BYTES, equalsOne(BODY_BYTES, bytes.toString('base64'), false));
  }
  if (value === undefined) throw ValidationError.at(context.at('value'), '"value" or "base64" is required');
  const ignoreCase = ignoresCase(rule, source);
  if (source.isJson) return new ValueCondition(rule, source, equalsOne(source, value, ignoreCase));
  const check = Array.isArray(value)
    ? equalsAll(source, value.map(String), ignoreCase)
    : equalsOne(source, String(value), ignoreCase);
  return new ValueCondition(rule, source, check);
}
