import { isNumber } from '../lib/json/exact-number.ts';
import { type Json, previewJson } from '../lib/json/value.ts';
import { clip, plural, quote } from '../lib/text/quote.ts';
import { commonPrefixLength, dissimilarity } from '../lib/text/similarity.ts';
import type { Mismatch, Rule } from './condition.ts';
import { offBy } from './distance.ts';

function hintFor(expected: string, got: string): string | undefined {
  if (expected.toLowerCase() === got.toLowerCase()) return 'only the letter case differs';
  if (expected.trim() === got.trim()) return 'only the whitespace at the ends differs';
  if (expected.replaceAll('+', ' ') === got) return 'in a query or a form, "+" is a space; send it as %2B';
  if (expected.normalize() === got.normalize()) return 'only the Unicode normalisation differs';
  return undefined;
}

/** Describes how two texts differ. Long texts are shown around their first difference. */
export function textMismatch(rule: string, expected: string, got: string): Mismatch {
  const first = commonPrefixLength(expected, got);
  const hint = hintFor(expected, got);
  const distance = offBy(hint ? 0 : dissimilarity(expected, got));
  return { rule, expected: quote(expected, first), got: quote(got, first), hint, distance };
}

export function showJson(value: unknown): string {
  return value === undefined ? 'nothing' : clip(previewJson(value, 200));
}

const COMPARED_LENGTH = 2000;

/** Describes how two JSON values differ. `undefined` stands for an absent value. */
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

/** Describes a rule on one line, such as `headerEquals name="a" value="b"`, without any `password` or `secret`. */
export function describeRule({ type, rule, rules, password, secret, ...fields }: Rule): string {
  if (type === 'not') return `not ${describeRule(rule as Rule)}`;
  if (type === 'allOf' || type === 'anyOf')
    return `${type}(${clip(((rules ?? []) as Rule[]).map(describeRule).join(', '))})`;
  return [type, ...Object.entries(fields).map(([field, value]) => `${field}=${showJson(value)}`)].join(' ');
}

/** Shows a regex in backticks, since JSON's quoting would double every backslash. */
export function showRegex(source: string): string {
  return `\`${clip(source).replace(/\p{Cc}/gu, (control) => JSON.stringify(control).slice(1, -1))}\``;
}

const MISMATCHES_SHOWN = 4;

/** Formats mismatches as an indented block, which goes under the line that names a mock or a request. */
export function showMismatches(mismatches: readonly Mismatch[]): string {
  const blocks = mismatches
    .slice(0, MISMATCHES_SHOWN)
    .map(
      ({ rule, expected, got, hint }) =>
        `   ${rule}\n     expected: ${expected}\n     got:      ${got}\n${hint ? `     hint:     ${hint}\n` : ''}`,
    );
  const hidden = mismatches.length - blocks.length;
  return blocks.join('') + (hidden > 0 ? `   and ${plural(hidden, 'more difference')}\n` : '');
}

export function sentenceOf({ rule, expected, got, hint }: Mismatch): string {
  return `${rule}: expected ${expected}, got ${got}${hint ? ` (${hint})` : ''}`;
}
