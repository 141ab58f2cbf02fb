import type { Json } from '../lib/json/value.ts';
import type { ResponseDefinition } from '../responses/definition.ts';
import type { Rule } from '../rules/condition.ts';
import type { MockDefinition } from './definition.ts';

// An importer may leave the costly parts of a definition to be made when a request or an export first needs them.

/** What is known of a definition at once. It is not checked, so only an importer may make one. */
export type Outline = Required<Pick<MockDefinition, 'route' | 'priority' | 'optional'>>;

export interface LazyRule {
  /** An upper bound, from `COST`. */
  cost: number;
  make(): Rule;
}

/** Each function may throw `ValidationError`. */
export interface LazyParts {
  /** All must hold, and each counts as one condition for precedence. */
  conditions: LazyRule[];
  requires(): Rule | undefined;
  response(): ResponseDefinition;
}

const partsByOutline = new WeakMap<object, LazyParts>();

/** Gives the outline, which `compileMock` then takes in place of a whole definition. */
export function lazyDefinition(outline: Outline, parts: LazyParts): Outline {
  partsByOutline.set(outline, parts);
  return outline;
}

export const lazyPartsOf = (input: Json): LazyParts | undefined => partsByOutline.get(input as object);

/** Makes all parts now. Throws `ValidationError`. */
export function completeDefinition({ route, ...rest }: Outline, parts: LazyParts): MockDefinition {
  const rules = parts.conditions.map(({ make }) => make());
  const [matchRule, requires] = [rules.length > 1 ? { type: 'allOf', rules } : rules[0], parts.requires()];
  return { route, ...(matchRule && { matchRule }), ...(requires && { requires }), ...rest, response: parts.response() };
}
