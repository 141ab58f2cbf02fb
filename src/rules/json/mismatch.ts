import { isNumber } from '../../lib/json/exact-number.ts';
import { type Json, previewJson } from '../../lib/json/value.ts';
import { clip } from '../../lib/text/quote.ts';
import { commonPrefixLength, dissimilarity } from '../../lib/text/similarity.ts';
import type { Mismatch } from '../condition.ts';
import { offBy } from '../distance.ts';
import { showJson, textMismatch } from '../mismatch.ts';

const COMPARED_LENGTH = 2000;

/** Two JSON values that should be equal. `undefined` is a value that is absent. */
export function jsonMismatch(rule: string, expected: Json | undefined, got: Json | undefined): Mismatch {
  if (typeof expected === 'string' && typeof got === 'string') return textMismatch(rule, expected, got);
  if (expected === undefined || got === undefined) {
    return { rule, expected: showJson(expected), got: showJson(got), distance: offBy(1) };
  }
  const [wanted, sent] = [previewJson(expected, COMPARED_LENGTH), previewJson(got, COMPARED_LENGTH)];
  const first = commonPrefixLength(wanted, sent);
  const other = typeof expected === 'string' ? got : expected;
  const onlyQuoted = expected === sent || got === wanted;
  const hint = onlyQuoted ? `one is a string, the other ${isNumber(other) ? 'a number' : 'is not'}` : undefined;
  const distance = offBy(hint ? 0 : dissimilarity(wanted, sent));
  return { rule, expected: clip(wanted, first), got: clip(sent, first), hint, distance };
}
