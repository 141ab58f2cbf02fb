import type { Rule } from '../../rules/condition.ts';
import type { Field } from '../field.ts';
import { fromJavaPattern } from './time-pattern.ts';

export function timeRule(is: string, operand: Field, pattern: Field): Rule {
  const offset = pattern.get('expectedOffset');
  if (offset && operand.text() !== 'now') offset.refuse('an offset can only be imported for "now"');
  const value = offset
    ? `now ${offset.number()} ${pattern.need('expectedOffsetUnit').text().toLowerCase()}`
    : operand.text();
  const format = pattern.get('actualFormat')?.text();
  return { type: 'bodyTime', is, value, ...(format && { format: fromJavaPattern(format) }) };
}
