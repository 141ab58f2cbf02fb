import type { Json } from '../lib/json/value.ts';
import type { ResponseDefinition } from '../responses/definition.ts';
import type { Rule } from '../rules/condition.ts';
import type { MockDefinition } from './definition.ts';

// An importer may put off building the costly parts of a definition until a request or an export first needs them.

/** The fields of a lazy definition that are known at once. They are not validated, so only an importer may set them. */
export type Outline = Required<Pick<MockDefinition, 'route' | 'priority' | 'optional'>>;

export interface LazyRule {
  /** An upper bound on the cost of the rule, from `COST`. */
  cost: number;
  make(): Rule;
}

/** The parts of a definition that are built on first use. Each function may throw `ValidationError`. */
export interface LazyParts {
  /** All of these must hold, and each counts as one condition for precedence. */
  conditions: LazyRule[];
  requires(): Rule | undefined;
  response(): ResponseDefinition;
}

const partsByOutline = new WeakMap<object, LazyParts>();

/** Attaches the lazy parts to an outline, and returns the outline. `compileMock` accepts it as a whole definition. */
export function lazyDefinition(outline: Outline, parts: LazyParts): Outline {
  partsByOutline.set(outline, parts);
  return outline;
}

export const lazyPartsOf = (input: Json): LazyParts | undefined => partsByOutline.get(input as object);

/** Builds all lazy parts now, and returns the whole definition. Throws `ValidationError`. */
export function completeDefinition({ route, ...rest }: Outline, parts: LazyParts): MockDefinition {
  const rules = parts.conditions.map(({ make }) => make());
  const [matchRule, requires] = [rules.length > 1 ? { type: 'allOf', rules } : rules[0], parts.requires()];
  return { route, ...(matchRule && { matchRule }), ...(requires && { requires }), ...rest, response: parts.response() };
}
