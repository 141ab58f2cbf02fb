import type { RenderContext } from '../../context.ts';
import { type Helper, textOf } from '../helper.ts';

/** Returns the variables that templates have set, which last as long as the request. */
export const variablesOf = ({ request }: RenderContext): Map<string, unknown> =>
  request.remember(variablesOf, () => new Map());

export const VARIABLE_HELPERS: Record<string, Helper> = {
  set: {
    takes: [2, 2],
    call: ([name, value], _named, renderContext) => void variablesOf(renderContext).set(textOf(name), value),
  },
  get: { takes: [1, 1], call: ([name], _named, renderContext) => variablesOf(renderContext).get(textOf(name)) },
};
