import { type Static, type TObject, type TProperties, Type } from '@sinclair/typebox';
import type { Json } from '../lib/json/value.ts';
import { keyPolicy } from '../lib/schema/types.ts';
import type { Condition, Rule } from './condition.ts';

/** Where a rule stands in its definition, and what it may ask of the compiler. */
export interface RuleContext {
  /** The JSON pointer to one of the rule's fields. */
  at(field: string): string;
  warn(field: string, message: string): void;
  /** Compiles a rule that is nested in `field`, a pointer relative to this rule. */
  compile(input: Json, field: string): Condition;
  /** Notes that the rule reads a capture, which some path of the mock should name. */
  usesCapture(name: string): void;
}

export interface RuleType {
  readonly name: string;
  readonly schema: TObject;
  /** Given a rule that fits the schema. Throws `ValidationError` for what a schema cannot check. */
  compile(rule: Rule, context: RuleContext): Condition;
}

export type RuleOf<Fields extends TProperties> = Rule & Static<TObject<Fields>>;

/** Names for fields that people bring from other tools. */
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

/** A nested rule. `check` only asks that it is an object: its own type checks the rest. */
export const RuleReference = Type.Unsafe<Rule>({ $ref: 'Rule#' });
