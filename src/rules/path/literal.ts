import { Type } from '@sinclair/typebox';
import { ValidationError } from '../../lib/schema/validation-error.ts';
import { quote } from '../../lib/text/quote.ts';
import { splitPath, trimSlashes } from '../../request/path.ts';
import type { Shape } from '../../router/trie.ts';
import { COST, type Condition, type PathForm } from '../condition.ts';
import { defineRule, type RuleContext } from '../rule-type.ts';
import { pathMismatch } from './explain.ts';
import { rankOf } from './rank.ts';

/** The number of segments is limited because the router recurses once for each segment. */
export const MAX_SEGMENTS = 512;

export function limitSegments(count: number, pointer: string): void {
  if (count > MAX_SEGMENTS) throw ValidationError.at(pointer, `a path may have at most ${MAX_SEGMENTS} segments`);
}

function segmentsOf(value: string, context: RuleContext): string[] {
  if (value.includes('?')) {
    context.warn('value', 'a path ends before its query, so this "?" only matches %3F; use queryEquals for a query');
  }
  if (/^https?:\/\//i.test(value)) context.warn('value', 'this is compared with the path alone, not the whole URL');
  const segments = splitPath(value);
  limitSegments(segments.length, context.at('value'));
  return segments;
}

const observePath: NonNullable<Condition['observe']> = (request) => quote(request.path);

const pathEquals = defineRule(
  'pathEquals',
  'The path is this one. A trailing slash counts.',
  { value: Type.String() },
  (rule, context) => {
    const segments = segmentsOf(rule.value, context);
    const steps = trimSlashes(segments);
    const fits = (other: readonly string[]): boolean =>
      other.length === segments.length && segments.every((segment, index) => segment === other[index]);
    return {
      rule,
      cost: COST.path,
      test: (request) => fits(request.segments),
      explain: (request) => [pathMismatch(rule.type, rule.value, request, segments.join('/'), fits)],
      observe: observePath,
      path: {
        shape: { steps, open: false },
        rank: rankOf(steps, false),
        form: { kind: 'exact', segments },
        covers: (form) => form.kind === 'exact' && fits(form.segments),
      },
    };
  },
);

/** Returns the shape of the paths that start with these segments, the last of which may be partial. */
export function prefixShape(segments: readonly string[]): Shape {
  const steps = trimSlashes(segments);
  const head = segments.at(-1);
  return { steps: head ? [...steps.slice(0, -1), { head, tail: '' }] : steps, open: true };
}

const pathPrefixEquals = defineRule(
  'pathPrefixEquals',
  'The path starts with this text. A leading /mock is ignored.',
  { value: Type.String() },
  (rule, context) => {
    const value = rule.value.replace(/^\/mock(?=\/|$)/, '');
    const segments = segmentsOf(value, context);
    const last = segments.length - 1;
    const shape = prefixShape(segments);
    const whole = shape.steps.filter((step) => typeof step === 'string');
    const takesAll = segments.join('/') === '';
    const fits = (other: readonly string[]): boolean =>
      segments.every((segment, index) => (index < last ? segment === other[index] : other[index]?.startsWith(segment)));
    // A prefix does not cover a pattern, because a pattern also matches paths with extra leading slashes.
    const covers = (form: PathForm): boolean => takesAll || ('segments' in form && fits(form.segments));
    return {
      rule,
      cost: COST.path,
      test: (request) => fits(request.segments),
      explain(request) {
        const prefix = segments.join('/');
        const wanted = prefix + request.segments.join('/').slice(prefix.length);
        const mismatch = pathMismatch(rule.type, value, request, wanted, fits);
        return [{ ...mismatch, expected: `a path that starts with ${mismatch.expected}` }];
      },
      observe: observePath,
      path: { shape, rank: rankOf(whole, true, segments[last]), form: { kind: 'prefix', segments }, covers },
    };
  },
);

export const LITERAL_PATH_RULES = [pathEquals, pathPrefixEquals];
