import { Type } from '@sinclair/typebox';
import { oneOfValues } from '../lib/schema/types.ts';
import { parsing, ValidationError } from '../lib/schema/validation-error.ts';
import { shifted } from '../lib/time/offset.ts';
import { instantOf, timeReader, type WrittenTime } from '../lib/time/parse.ts';
import type { Condition, Rule } from './condition.ts';
import { defineRule } from './rule-type.ts';
import { BODY_TEXT } from './subject/subjects.ts';
import { ValueCondition } from './subject/value-condition.ts';

export const TIME_RELATIONS = ['before', 'at', 'after'] as const;

/** Builds the condition that the body, parsed by `read`, is a time before, at or after the limit. */
export function timeCondition(
  rule: Rule & { is: (typeof TIME_RELATIONS)[number]; value: string },
  limit: () => WrittenTime,
  read: (text: string) => WrittenTime | undefined,
): Condition {
  return new ValueCondition(rule, BODY_TEXT, {
    holds([text]) {
      const [time, other] = [read(String(text)), limit()];
      // A limit without a zone is compared with the body's local time.
      const difference =
        time && (other.offset === undefined ? time.clock - other.clock : instantOf(time) - instantOf(other));
      return difference !== undefined && TIME_RELATIONS[Math.sign(difference) + 1] === rule.is;
    },
    expected: () => `a time ${rule.is} ${rule.value}`,
  });
}

function limitOf(value: string, pointer: string): () => WrittenTime {
  const offset = /^now\s*(.*)$/s.exec(value)?.[1];
  if (offset !== undefined) {
    const now = (): WrittenTime => ({ clock: offset ? shifted(new Date(), offset).getTime() : Date.now(), offset: 0 });
    parsing(pointer, 'not a time', now);
    return now;
  }
  const fixed = timeReader(undefined)(value);
  if (!fixed)
    throw ValidationError.at(pointer, 'must be a time such as "2030-01-31T12:00:00Z", "now" or "now -3 days"');
  return () => fixed;
}

const bodyTime = defineRule(
  'bodyTime',
  'The body is a time before, at or after this one. It is meant for use in `within`.',
  {
    is: oneOfValues(TIME_RELATIONS),
    value: Type.String({ description: 'ISO 8601, `now`, or an offset such as `now -3 days`.' }),
    format: Type.Optional(
      Type.String({
        description: "The body's format: `unix`, `epoch` or a pattern. By default, ISO 8601 or an HTTP date.",
      }),
    ),
  },
  (rule, context) => {
    const limit = limitOf(rule.value, context.at('value'));
    const read = parsing(context.at('format'), 'not a format', () => timeReader(rule.format));
    return timeCondition(rule, limit, read);
  },
);

export const BODY_TIME_RULES = [bodyTime];
