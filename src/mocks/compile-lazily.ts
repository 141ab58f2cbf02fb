import { lazy } from '../lib/lazy.ts';
import { unlessInvalid, ValidationError } from '../lib/schema/validation-error.ts';
import { compileResponse, type Responder } from '../responses/compile.ts';
import { evaluate, type ResponseContext, ResponseFailure } from '../responses/context.ts';
import { compileRule, emptyNotes } from '../rules/compile.ts';
import { COST, type Condition, type Rule } from '../rules/condition.ts';
import { compileRoute } from '../rules/route.ts';
import type { MockDefinition } from './definition.ts';
import { completeDefinition, type LazyParts, type Outline } from './lazy-definition.ts';
import { type CompileOptions, type Identity, Mock } from './mock.ts';

/** Stands for a requirement that a mock does not have, and for a rule that cannot be compiled. */
const ALWAYS: Rule = { type: 'allOf', rules: [] };

/** Runs a step, and gives its mistake in place of its result. */
const tried = <T>(step: () => T): T | ValidationError => unlessInvalid(step, (error) => error);
const once = <T>(step: () => T): (() => T | ValidationError) => lazy(() => tried(step));

const causeOf = ({ message }: ValidationError): string => `${message}; "mockport check" lists all such mistakes`;

/** A rule that is compiled on first use. One that has a mistake holds, so that its mock can answer with the cause. */
class LazyCondition implements Condition {
  readonly cost: number;
  readonly usesParams: boolean;
  readonly #makeRule: () => Rule | undefined;
  readonly #compileOptions: CompileOptions;
  #compiled: Condition | undefined;
  #mistake: ValidationError | undefined;

  constructor(cost: number, makeRule: () => Rule | undefined, compileOptions: CompileOptions) {
    this.cost = cost;
    this.usesParams = cost === COST.search;
    this.#makeRule = makeRule;
    this.#compileOptions = compileOptions;
  }

  get rule(): Rule {
    return this.#condition().rule;
  }

  get mistake(): ValidationError | undefined {
    this.#condition();
    return this.#mistake;
  }

  test(...input: Parameters<Condition['test']>): ReturnType<Condition['test']> {
    return this.#condition().test(...input);
  }

  explain(...input: Parameters<Condition['explain']>): ReturnType<Condition['explain']> {
    return this.#condition().explain(...input);
  }

  #condition(): Condition {
    if (this.#compiled) return this.#compiled;
    const compile = (rule = ALWAYS): Condition => compileRule(rule, '', emptyNotes(), this.#compileOptions.ruleTypes);
    const result = tried(() => compile(this.#makeRule()));
    if (result instanceof ValidationError) this.#mistake = result;
    this.#compiled = result instanceof ValidationError ? compile() : result;
    return this.#compiled;
  }
}

/** Compiles only the route. A mistake in another part is found on first use, and the mock then answers 500. */
export function compileLazily(
  identity: Identity,
  outline: Outline,
  parts: LazyParts,
  compileOptions: CompileOptions,
  ownFolder: ResponseContext['ownFolder'],
): Mock {
  const conditions = parts.conditions.map(({ cost, make }) => new LazyCondition(cost, make, compileOptions));
  const requirement = new LazyCondition(COST.search, parts.requires, compileOptions);
  const compiled = once((): Responder => {
    for (const { mistake } of [...conditions, requirement]) if (mistake) throw mistake;
    const { filesRoot, helpers, whyForbidden } = compileOptions;
    const context = { filesRoot, ownFolder, helpers, whyForbidden, captureNames: [], warnings: [] };
    return compileResponse(parts.response(), '/response', context);
  });
  const responder: Responder = (renderContext) => {
    const result = compiled();
    if (result instanceof ValidationError) throw new ResponseFailure(causeOf(result));
    return evaluate(result, renderContext);
  };
  const whole = once(() => completeDefinition(outline, parts));
  const complete = (): MockDefinition => {
    const result = whole();
    return result instanceof ValidationError ? failing(outline, conditions, result) : result;
  };
  const alternatives = [[...compileRoute(outline.route, '/route'), ...conditions]];
  return new Mock(identity, outline, alternatives, { responder, webhooks: undefined, requirement }, complete);
}

/** The definition of a mock that has a mistake. It keeps its conditions, or it would take other mocks' requests. */
function failing(outline: Outline, conditions: Condition[], mistake: ValidationError): MockDefinition {
  const matchRule = { ...ALWAYS, rules: conditions.map(({ rule }) => rule) };
  return { ...outline, matchRule, response: { statusCode: 500, content: causeOf(mistake) } };
}
