import type { Rule } from '../../rules/condition.ts';

// Helpers with which the importers combine native rules.

export const allOf = (rules: Rule[]): Rule => (rules.length === 1 ? (rules[0] as Rule) : { type: 'allOf', rules });
export const anyOf = (rules: Rule[]): Rule => (rules.length === 1 ? (rules[0] as Rule) : { type: 'anyOf', rules });
export const not = (rule: Rule): Rule => (rule.type === 'not' ? (rule.rule as Rule) : { type: 'not', rule });
/** Requires all of the rules, but counts as a single condition for precedence. */
export const asOneCondition = (rules: Rule[]): Rule => ({ type: 'anyOf', rules: [allOf(rules)] });

export const ALWAYS: Rule = allOf([]);
export const NEVER: Rule = not(ALWAYS);

/** Escapes the characters that have a meaning in a path pattern. */
export function escapeForPattern(text: string): string {
  return text.replace(/[:*?{}]/g, (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`);
}
