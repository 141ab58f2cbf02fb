import type { Json } from '../lib/json/value.ts';
import { check } from '../lib/schema/check.ts';
import { pointerAsWritten } from '../lib/schema/keys.ts';
import { ValidationError, type ValidationIssue } from '../lib/schema/validation-error.ts';
import { quote } from '../lib/text/quote.ts';
import type { ResponseCompileContext } from '../responses/context.ts';
import { compileResponses } from '../responses/order.ts';
import { findUnsetVariables, type VariableUse } from '../responses/template/variable-order.ts';
import { compileWebhook } from '../responses/webhook.ts';
import { alternativesOf, MAX_BRANCHES, TooManyBranchesError } from '../rules/branch.ts';
import { type CompileNotes, compileRule, emptyNotes } from '../rules/compile.ts';
import type { Condition, Rule } from '../rules/condition.ts';
import { compileOrigin } from '../rules/origin.ts';
import { compileRoute } from '../rules/route.ts';
import type { RuleTypes } from '../rules/table.ts';
import { compileLazily } from './compile-lazily.ts';
import { MockDefinition } from './definition.ts';
import { lazyPartsOf, type Outline } from './lazy-definition.ts';
import { type CompileOptions, Mock, type MockIdentity } from './mock.ts';

/** Validates and compiles a definition as a user sent it. Throws `ValidationError`. */
export function compileMock(
  identity: MockIdentity,
  input: Json,
  compileOptions: CompileOptions,
  ownFolder: ResponseCompileContext['ownFolder'],
): { mock: Mock; warnings: ValidationIssue[] } {
  const parts = lazyPartsOf(input);
  if (parts) return { mock: compileLazily(identity, input as Outline, parts, compileOptions, ownFolder), warnings: [] };
  const notes = emptyNotes();
  try {
    const definition = check(MockDefinition, input, '', notes.warnings);
    const alternatives = compileAlternatives(definition, '', notes, compileOptions.ruleTypes);
    const requirement =
      definition.requires && compileRule(definition.requires, '/requires', notes, compileOptions.ruleTypes);
    const { warnings, capturesMade: captureNames } = notes;
    const { filesRoot, helpers, whyForbidden } = compileOptions;
    const variableUses: VariableUse[] = [];
    const context = { filesRoot, ownFolder, helpers, whyForbidden, captureNames, warnings, variableUses };
    const responder = compileResponses(definition, context);
    const webhooks = definition.webhooks?.map((hook, index) => compileWebhook(hook, `/webhooks/${index}`, context));
    if (variableUses.length > 0) for (const warning of findUnsetVariables(variableUses)) warnings.push(warning);
    return { mock: new Mock(identity, definition, alternatives, { responder, webhooks, requirement }), warnings };
  } catch (error) {
    if (!(error instanceof ValidationError)) throw error;
    throw new ValidationError(
      error.issues.map((issue) => ({ ...issue, pointer: pointerAsWritten(input, issue.pointer) })),
    );
  }
}

/** Compiles a route, a rule and an origin into alternatives. A request matches if all conditions of any one hold. */
export function compileAlternatives(
  { route, matchRule, origin }: { route?: string; matchRule?: Rule; origin?: string },
  base: string,
  notes: CompileNotes,
  types: RuleTypes,
): Condition[][] {
  if (route === undefined && matchRule === undefined && origin === undefined) {
    throw ValidationError.at(
      `${base}/matchRule`,
      '"route" or "matchRule" is required; "route": "/*" takes every request',
    );
  }
  const conditions = route === undefined ? [] : compileRoute(route, `${base}/route`, notes);
  notes.capturesMade.push(...conditions.flatMap(({ path }) => path?.captureNames ?? []));
  const ownOrigin = origin === undefined ? [] : originBeside(conditions, origin, `${base}/origin`);
  if (matchRule) conditions.push(compileRule(matchRule, `${base}/matchRule`, notes, types));
  conditions.push(...ownOrigin);
  for (const { name, pointer } of notes.capturesUsed) {
    if (notes.capturesMade.includes(name)) continue;
    notes.warnings.push({
      pointer,
      message: `no path of this mock captures ${quote(name)}; for a query, use queryEquals`,
    });
  }
  try {
    return alternativesOf(conditions);
  } catch (error) {
    if (!(error instanceof TooManyBranchesError)) throw error;
    throw ValidationError.at(
      `${base}/matchRule`,
      `its anyOf rules allow more than ${MAX_BRANCHES} paths; split it into several mocks`,
    );
  }
}

/** Compiles the field `origin`. If the route has that origin too, it is not counted twice for precedence. */
function originBeside(route: readonly Condition[], origin: string, pointer: string): Condition[] {
  const condition = compileOrigin(origin, pointer);
  const inRoute = route.find(({ rule }) => rule.type === 'origin')?.rule.value;
  if (inRoute === undefined) return [condition];
  if (inRoute === condition.rule.value) return [];
  throw ValidationError.at(pointer, `the URL in "route" has another origin, ${quote(String(inRoute))}; keep only one`);
}
