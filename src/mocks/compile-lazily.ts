import { lazy } from '../lib/lazy.ts';
import { unlessInvalid, ValidationError } from '../lib/schema/validation-error.ts';
import { compileResponse, type Responder } from '../responses/compile.ts';
import { evaluate, type ResponseCompileContext, ResponseError } from '../responses/context.ts';
import { compileRule, emptyNotes } from '../rules/compile.ts';
import { COST, type Condition, type Rule } from '../rules/condition.ts';
import { ALWAYS } from '../rules/logic.ts';
import { compileRoute } from '../rules/route.ts';
import type { MockDefinition } from './definition.ts';
import { completeDefinition, type LazyParts, type Outline } from './lazy-definition.ts';
import { type CompileOptions, Mock, type MockIdentity } from './mock.ts';

/** Runs a step, and returns its `ValidationError` instead of throwing it. */
const resultOrError = <T>(step: () => T): T | ValidationError => unlessInvalid(step, (error) => error);
const lazyResult = <T>(step: () => T): (() => T | ValidationError) => lazy(() => resultOrError(step));

const causeOf = ({ message }: ValidationError): string => `${message}; "mockport check" lists all such mistakes`;

/** A rule that is compiled on first use. An invalid one always holds, so that its mock can respond with the error. */
class LazyCondition implements Condition {
  readonly cost: number;
  readonly usesParams: boolean;
  readonly #makeRule: () => Rule | undefined;
  readonly #compileOptions: CompileOptions;
  #compiled: Condition | undefined;
  #error: ValidationError | undefined;

  constructor(cost: number, makeRule: () => Rule | undefined, compileOptions: CompileOptions) {
    this.cost = cost;
    this.usesParams = cost === COST.search;
    this.#makeRule = makeRule;
    this.#compileOptions = compileOptions;
  }

  get rule(): Rule {
    return this.#condition().rule;
  }

  get error(): ValidationError | undefined {
    this.#condition();
    return this.#error;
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
    const result = resultOrError(() => compile(this.#makeRule()));
    if (result instanceof ValidationError) this.#error = result;
    this.#compiled = result instanceof ValidationError ? compile() : result;
    return this.#compiled;
  }
}

/** Compiles only the route now. An error in another part is found on first use, and the mock then responds with 500. */
export function compileLazily(
  identity: MockIdentity,
  outline: Outline,
  parts: LazyParts,
  compileOptions: CompileOptions,
  ownFolder: ResponseCompileContext['ownFolder'],
): Mock {
  const conditions = parts.conditions.map(({ cost, make }) => new LazyCondition(cost, make, compileOptions));
  const requirement = new LazyCondition(COST.search, parts.requires, compileOptions);
  const compiled = lazyResult((): Responder => {
    for (const { error } of [...conditions, requirement]) if (error) throw error;
    const { filesRoot, helpers, whyForbidden } = compileOptions;
    const context = { filesRoot, ownFolder, helpers, whyForbidden, captureNames: [], warnings: [] };
    return compileResponse(parts.response(), '/response', context);
  });
  const responder: Responder = (renderContext) => {
    const result = compiled();
    if (result instanceof ValidationError) throw new ResponseError(causeOf(result));
    return evaluate(result, renderContext);
  };
  const completed = lazyResult(() => completeDefinition(outline, parts));
  const complete = (): MockDefinition => {
    const result = completed();
    return result instanceof ValidationError ? errorDefinition(outline, conditions, result) : result;
  };
  const alternatives = [[...compileRoute(outline.route, '/route', emptyNotes()), ...conditions]];
  return new Mock(identity, outline, alternatives, { responder, webhooks: undefined, requirement }, complete);
}

/** Returns a definition that responds with the error. It keeps its conditions, or it would match others' requests. */
function errorDefinition(outline: Outline, conditions: Condition[], error: ValidationError): MockDefinition {
  const matchRule = { ...ALWAYS, rules: conditions.map(({ rule }) => rule) };
  return { ...outline, matchRule, response: { statusCode: 500, content: causeOf(error) } };
}
