import { Type } from '@sinclair/typebox';
import { oneOfValues } from '../../lib/schema/types.ts';
import { parsing, ValidationError } from '../../lib/schema/validation-error.ts';
import { truncated, withOffset } from '../../lib/time/java/adjust.ts';
import { javaTimeReader } from '../../lib/time/java/parse.ts';
import { type WrittenTime, withPlusRestored } from '../../lib/time/parse.ts';
import { TIME_RELATIONS, timeCondition } from '../body-time.ts';
import { defineRule, type RuleContext, type RuleOf } from '../rule-type.ts';

const truncation = (description: string) =>
  Type.Optional(Type.String({ description: `${description}, such as \`first day of month\`.` }));

const fields = {
  is: oneOfValues(TIME_RELATIONS),
  value: Type.String({ description: 'A time, `now`, or an offset such as `now -3 days`.' }),
  actualFormat: Type.Optional(Type.String({ description: "The body's format: `unix`, `epoch` or a Java pattern." })),
  truncateActual: truncation('A truncation for a body that names a zone'),
  truncateExpected: truncation('A truncation for `now`'),
  applyTruncationLast: Type.Optional(Type.Boolean({ description: '`now` is truncated after its offset is added.' })),
};

export const isRelativeTime = (value: string): boolean => /^(?:now|(?:now )?[+-]?\d+ [a-z]+)$/i.test(value);

function limitOf(
  { value, truncateExpected, applyTruncationLast }: RuleOf<typeof fields>,
  context: RuleContext,
): () => WrittenTime {
  if (!isRelativeTime(value)) {
    const fixed = javaTimeReader(undefined)(value);
    if (!fixed)
      throw ValidationError.at(context.at('value'), 'must be a time such as "2030-01-31T12:00:00Z" or "now -3 days"');
    return () => fixed;
  }
  const truncate = (clock: number): number => (truncateExpected ? truncated(clock, truncateExpected) : clock);
  parsing(context.at('truncateExpected'), 'not a truncation', () => truncate(0));
  parsing(context.at('value'), 'not a time', () => withOffset(Date.now(), value));
  return () => ({
    clock: applyTruncationLast ? truncate(withOffset(Date.now(), value)) : withOffset(truncate(Date.now()), value),
    offset: 0,
  });
}

const wiremockTime = defineRule(
  'wiremockTime',
  "As `bodyTime`, with WireMock's formats and truncations. Imported stubs use it.",
  fields,
  (rule, context) => {
    const { actualFormat, truncateActual } = rule;
    const read = parsing(context.at('actualFormat'), 'not a format', () => javaTimeReader(actualFormat));
    if (truncateActual) parsing(context.at('truncateActual'), 'not a truncation', () => truncated(0, truncateActual));
    return timeCondition(rule, limitOf(rule, context), (text) => {
      // WireMock keeps the `+` of a zone offset in a query, which our query parser has turned into a space.
      const found = read(text) ?? (actualFormat ? undefined : read(withPlusRestored(text)));
      if (!truncateActual || found?.offset === undefined) return found;
      return { ...found, clock: truncated(found.clock, truncateActual) };
    });
  },
);

export const WIREMOCK_TIME_RULES = [wiremockTime];
