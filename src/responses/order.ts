import { ValidationError } from '../lib/schema/validation-error.ts';
import { compileResponse, type Responder } from './compile.ts';
import { evaluate, type RenderContext, type ResponseCompileContext } from './context.ts';
import type { ResponseDefinition } from './definition.ts';

interface Responses {
  response?: ResponseDefinition;
  responses?: ResponseDefinition[];
  order?: 'sequence' | 'cycle' | 'random';
}

/** Compiles a mock's `response`, or its `responses` and the `order` that chooses among them. */
export function compileResponses(
  { response, responses, order }: Responses,
  context: ResponseCompileContext,
): Responder {
  if (response && responses) throw ValidationError.at('/responses', 'give "response" or "responses", not both');
  if (response) {
    const message = 'it is ignored, since it only chooses among "responses"';
    if (order !== undefined) context.warnings.push({ pointer: '/order', message });
    if (response.weight !== undefined) context.warnings.push({ pointer: '/response/weight', message });
    return compileResponse(response, '/response', context);
  }
  if (!responses) throw ValidationError.at('/response', '"response" is required, or "responses"');
  const responders = responses.map((definition, index) => compileResponse(definition, `/responses/${index}`, context));
  const choose = order === 'random' ? byWeight(responses) : byCalls(responses, order === 'cycle');
  return (renderContext) => evaluate(responders[choose(renderContext)] as Responder, renderContext);
}

function byCalls(responses: ResponseDefinition[], isCycle: boolean): (renderContext: RenderContext) => number {
  const { length } = responses;
  const weighted = responses.findIndex(({ weight }) => weight !== undefined);
  if (weighted !== -1) throw ValidationError.at(`/responses/${weighted}/weight`, 'a weight needs "order": "random"');
  return ({ calls }) => (isCycle ? calls % length : Math.min(calls, length - 1));
}

function byWeight(responses: ResponseDefinition[]): (renderContext: RenderContext) => number {
  let total = 0;
  const bounds = responses.map(({ weight = 1 }) => {
    total += weight;
    return total;
  });
  if (total === 0 || !Number.isFinite(total)) {
    throw ValidationError.at('/responses/0/weight', 'the weights must add up to a finite number above 0');
  }
  return ({ random }) => {
    const draw = random();
    return bounds.findIndex((bound) => draw < bound / total);
  };
}
