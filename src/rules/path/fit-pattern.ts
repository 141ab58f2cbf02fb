import { addParam, emptyRecord } from '../../request/fields.ts';
import { trimSlashes } from '../../request/path.ts';
import type { MockRequest, Params } from '../../request/request.ts';
import type { PathForm, PatternStep } from '../condition.ts';
import type { Pattern } from './parse-pattern.ts';

// Matches parsed path patterns against paths and against each other.

/** Returns the non-empty texts between the literals. Captures are greedy, so `{name}.{ext}` splits at the last dot. */
function capturesIn(segment: string, literals: readonly string[]): string[] | undefined {
  const head = literals[0] as string;
  const tail = literals[literals.length - 1] as string;
  if (!segment.startsWith(head) || !segment.endsWith(tail)) return undefined;
  const values: string[] = [];
  let end = segment.length - tail.length;
  for (let index = literals.length - 2; index > 0; index--) {
    const literal = literals[index] as string;
    const start = segment.lastIndexOf(literal, end - literal.length - 1);
    if (start <= head.length) return undefined;
    values.push(segment.slice(start + literal.length, end));
    end = start;
  }
  if (end <= head.length) return undefined;
  values.push(segment.slice(head.length, end));
  return values.reverse();
}

/** Returns whether a step matches a segment, or every segment that another step matches. */
function stepMatches(step: PatternStep, other: PatternStep | undefined): boolean {
  if (typeof step === 'string' || other === undefined) return step === other;
  if (typeof other === 'string') return capturesIn(other, step.literals) !== undefined;
  const { literals } = step;
  if (literals.length > 2) return JSON.stringify(literals) === JSON.stringify(other.literals);
  return Boolean(
    other.literals[0]?.startsWith(literals[0] ?? '') && other.literals.at(-1)?.endsWith(literals[1] ?? ''),
  );
}

export function fits({ steps, open }: Pattern, others: readonly PatternStep[]): boolean {
  return (open || others.length === steps.length) && steps.every((step, index) => stepMatches(step, others[index]));
}

export function covers(pattern: Pattern, form: PathForm): boolean {
  if (form.kind === 'exact') return fits(pattern, trimSlashes(form.segments));
  if (form.kind === 'pattern') return (pattern.open || !form.open) && fits(pattern, form.steps);
  return pattern.open && fits(pattern, form.kind === 'prefix' ? trimSlashes(form.segments.slice(0, -1)) : []);
}

export function capture(pattern: Pattern, { trimmedSegments: segments }: MockRequest): Params | undefined {
  if (!fits(pattern, segments)) return undefined;
  const params = emptyRecord();
  pattern.steps.forEach((step, index) => {
    if (typeof step === 'string') return;
    capturesIn(segments[index] as string, step.literals)?.forEach((value, position) => {
      addParam(params, step.names[position] as string, value);
    });
  });
  if (pattern.tailName) addParam(params, pattern.tailName, segments.slice(pattern.steps.length).join('/'));
  return params;
}

/** Returns the path that matches the pattern and is nearest to the request's. */
export function nearestFit({ steps, open }: Pattern, segments: readonly string[]): string {
  const filled = steps.map((step, index) => {
    if (typeof step === 'string') return step;
    const segment = segments[index] ?? '';
    if (stepMatches(step, segment)) return segment;
    const lowered = step.literals.map((text) => text.toLowerCase());
    const values = capturesIn(segment.toLowerCase(), lowered);
    return step.literals.map((text, position) => (position > 0 ? (values?.[position - 1] ?? '…') : '') + text).join('');
  });
  return [...filled, ...(open ? segments.slice(steps.length) : [])].join('/');
}
