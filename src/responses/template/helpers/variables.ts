import type { Occasion } from '../../context.ts';
import { type Helper, textOf } from '../helper.ts';

/** They last as long as the request. */
export const variablesOf = ({ request }: Occasion): Map<string, unknown> =>
  request.remember(variablesOf, () => new Map());

export const VARIABLE_HELPERS: Record<string, Helper> = {
  set: {
    takes: [2, 2],
    call: ([name, value], _named, occasion) => void variablesOf(occasion).set(textOf(name), value),
  },
  get: { takes: [1, 1], call: ([name], _named, occasion) => variablesOf(occasion).get(textOf(name)) },
};
