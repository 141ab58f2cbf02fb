import { type Static, type TObject, type TProperties, Type } from '@sinclair/typebox';
import type { Json } from '../lib/json/value.ts';
import { keyPolicy } from '../lib/schema/types.ts';
import type { Condition, Rule } from './condition.ts';

/** The services that the compiler offers to a rule while it is compiled. */
export interface RuleContext {
  /** Returns the JSON pointer to one of the rule's fields. */
  at(field: string): string;
  warn(field: string, message: string): void;
  /** Compiles a rule that is nested in `field`, a pointer relative to this rule. */
  compile(input: Json, field: string): Condition;
  /** Records that the rule reads a capture, which one of the mock's paths should define. */
  usesCapture(name: string): void;
}

export interface RuleType {
  readonly name: string;
  readonly schema: TObject;
  /** Compiles a rule that matches the schema. Throws a `ValidationError` for mistakes that a schema cannot detect. */
  compile(rule: Rule, context: RuleContext): Condition;
}

export type RuleOf<Fields extends TProperties> = Rule & Static<TObject<Fields>>;

/** The names that other tools use for each field, for "did you mean" errors. */
const SYNONYMS: Record<string, string[]> = {
  value: ['values', 'equals', 'equalTo', 'expected', 'pattern', 'regex', 'schema'],
  name: ['key', 'header', 'field'],
  expression: ['path', 'jsonPath', 'xpath'],
  ignoreCase: ['caseInsensitive', 'caseSensitive'],
  ignoreArrayOrder: ['ignoreOrder'],
  username: ['user'],
};

export function defineRule<Fields extends TProperties>(
  name: string,
  description: string,
  fields: Fields,
  compile: (rule: RuleOf<Fields>, context: RuleContext) => Condition,
): RuleType {
  const mistakes = Object.keys(fields).flatMap((field) =>
    (SYNONYMS[field] ?? []).map((synonym) => [synonym, `did you mean "${field}"?`]),
  );
  const options = { description, ...keyPolicy({ mistakes: Object.fromEntries(mistakes) }) };
  const schema = Type.Object<TProperties>({ type: Type.Literal(name), ...fields }, options);
  return { name, schema, compile: compile as RuleType['compile'] };
}

/** The schema of a nested rule. It only requires an object, and the nested rule's own type checks the rest. */
export const RuleReference = Type.Unsafe<Rule>({ $ref: 'Rule#' });
