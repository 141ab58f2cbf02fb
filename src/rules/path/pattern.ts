import { Type } from '@sinclair/typebox';
import { interner } from '../../lib/intern.ts';
import { parsing } from '../../lib/schema/validation-error.ts';
import { quote } from '../../lib/text/quote.ts';
import { trimSlashes } from '../../request/path.ts';
import type { MockRequest } from '../../request/request.ts';
import type { Shape, ShapeStep } from '../../router/trie.ts';
import {
  type Capture,
  COST,
  type Condition,
  type Mismatch,
  type PathForm,
  type PathInfo,
  type PatternStep,
  type Rule,
} from '../condition.ts';
import { defineRule } from '../rule-type.ts';
import { pathMismatch } from './explain.ts';
import { capture, covers, fits, nearestFit } from './fit-pattern.ts';
import { limitSegments } from './literal.ts';
import { type Pattern, parsePattern } from './parse-pattern.ts';
import { rankOf } from './rank.ts';

function shapeOf(step: PatternStep): ShapeStep {
  return typeof step === 'string' ? step : { head: step.literals[0] ?? '', tail: step.literals.at(-1) ?? '' };
}

/** Most mocks have a pattern, so one class instance serves both interfaces. Closures would triple its size. */
class PathPattern implements Condition, PathInfo {
  readonly capture: Capture | undefined;
  readonly #value: string;
  readonly #label: string;
  readonly form: Pattern;

  constructor(value: string, label: string, pattern: Pattern) {
    this.#value = value;
    this.#label = label;
    this.form = pattern;
    this.capture = this.captureNames.length > 0 ? capture.bind(undefined, pattern) : undefined;
  }

  get rule(): Rule {
    return { type: 'pathPattern', value: this.#value };
  }

  get cost(): number {
    return COST.path;
  }

  get path(): PathInfo {
    return this;
  }

  get shape(): Shape {
    return { steps: this.form.steps.map(shapeOf), open: this.form.open };
  }

  get shapeSuffices(): boolean {
    return this.form.steps.every(
      (step) => typeof step === 'string' || (step.names.length === 1 && !step.literals.join('')),
    );
  }

  get rank(): string {
    return rankOf(this.form.steps, this.form.open);
  }

  get captureNames(): string[] {
    const { steps, tailName } = this.form;
    return steps.flatMap((step) => (typeof step === 'string' ? [] : step.names)).concat(tailName ?? []);
  }

  covers(form: PathForm): boolean {
    return covers(this.form, form);
  }

  test(request: MockRequest): boolean {
    return fits(this.form, request.trimmedSegments);
  }

  explain(request: MockRequest): Mismatch[] {
    const wanted = nearestFit(this.form, request.trimmedSegments);
    return [
      pathMismatch(this.#label, this.#value, request, wanted, (segments) => fits(this.form, trimSlashes(segments))),
    ];
  }

  observe(request: MockRequest): string {
    return quote(request.path);
  }
}

const shared = interner<Condition>();

/** `label` names the condition in explanations, where it says whether the user wrote a rule or a route. */
export function compilePattern(value: string, label: string, pointer: string): Condition {
  return shared(`${label} ${value}`, () => {
    const pattern = parsing(pointer, 'not a valid path pattern', () => parsePattern(value));
    limitSegments(pattern.steps.length, pointer);
    return new PathPattern(value, label, pattern);
  });
}

const pathPattern = defineRule(
  'pathPattern',
  'The path fits this pattern, in which :name and {name} capture text, and a last * or *name takes the rest.',
  { value: Type.String() },
  (rule, context) => compilePattern(rule.value, rule.type, context.at('value')),
);

export const PATH_PATTERN_RULES = [pathPattern];
