import type { Rule } from '../rules/condition.ts';

export const allOf = (rules: Rule[]): Rule => (rules.length === 1 ? (rules[0] as Rule) : { type: 'allOf', rules });
export const anyOf = (rules: Rule[]): Rule => (rules.length === 1 ? (rules[0] as Rule) : { type: 'anyOf', rules });
export const not = (rule: Rule): Rule => (rule.type === 'not' ? (rule.rule as Rule) : { type: 'not', rule });
/** All must hold, but for precedence they count as one condition. */
export const asOne = (rules: Rule[]): Rule => ({ type: 'anyOf', rules: [allOf(rules)] });

export const ALWAYS: Rule = allOf([]);
export const NEVER: Rule = not(ALWAYS);

/** Literal text, for a path pattern. */
export function escapeForPattern(text: string): string {
  return text.replace(/[:*?{}]/g, (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`);
}
