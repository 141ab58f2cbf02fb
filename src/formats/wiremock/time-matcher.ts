import { javaTimeReader } from '../../lib/time/java/parse.ts';
import type { Rule } from '../../rules/condition.ts';
import { isRelativeTime } from '../../rules/wiremock/time.ts';
import type { Field } from '../common/field.ts';
import type { Warn } from '../translation.ts';
import { neverMatching } from './warnings.ts';

const TEXT_OPTIONS = ['actualFormat', 'truncateActual', 'truncateExpected'];
export const TIME_OPTIONS = [...TEXT_OPTIONS, 'applyTruncationLast', 'expectedOffset', 'expectedOffsetUnit'];

export function timeRule(is: string, operand: Field, pattern: Field, warn: Warn): Rule {
  const written = operand.text();
  if (!isRelativeTime(written) && !javaTimeReader(undefined)(written))
    return neverMatching(operand, 'this is no time', warn);
  const [amount, unit] = [pattern.get('expectedOffset'), pattern.get('expectedOffsetUnit')];
  const texts = TEXT_OPTIONS.flatMap((key) => {
    const text = pattern.get(key)?.text();
    return text ? [[key, text]] : [];
  });
  return {
    type: 'wiremockTime',
    is,
    value: amount && unit && isRelativeTime(written) ? `now ${amount.number()} ${unit.text().toLowerCase()}` : written,
    ...Object.fromEntries(texts),
    ...(pattern.get('applyTruncationLast')?.value === true && { applyTruncationLast: true }),
  };
}
