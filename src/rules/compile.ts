import { pointerTo } from '../lib/json/pointer.ts';
import { isObject, type Json } from '../lib/json/value.ts';
import { check } from '../lib/schema/check.ts';
import { ValidationError, type ValidationIssue } from '../lib/schema/validation-error.ts';
import { quote } from '../lib/text/quote.ts';
import { likelyIntendedName, nearestName } from '../lib/text/similarity.ts';
import type { Condition, Rule } from './condition.ts';
import { showJson } from './mismatch.ts';
import type { RuleType } from './rule-type.ts';
import type { RuleTypes } from './table.ts';

const MAX_NESTING = 64;

/** What the compiler collects about a rule tree besides its conditions. */
export interface CompileNotes {
  warnings: ValidationIssue[];
  /** The captures that rules read. */
  capturesUsed: { name: string; pointer: string }[];
  /** The captures that path rules define. */
  capturesMade: string[];
}

export const emptyNotes = (): CompileNotes => ({ warnings: [], capturesUsed: [], capturesMade: [] });

/** Validates and compiles a rule tree. Throws a `ValidationError` for the first invalid rule. */
export function compileRule(input: Json, pointer: string, notes: CompileNotes, types: RuleTypes, depth = 1): Condition {
  if (depth > MAX_NESTING) throw ValidationError.at(pointer, `rules may be nested ${MAX_NESTING} deep; flatten them`);
  const type = typeOf(input, pointer, types);
  const rule = check(type.schema, input, pointer, notes.warnings) as Rule;
  const at = (field: string): string => `${pointer}/${field}`;
  const condition = type.compile(rule, {
    at,
    warn: (field, message) => notes.warnings.push({ pointer: at(field), message }),
    compile: (nested, field) => compileRule(nested, at(field), notes, types, depth + 1),
    usesCapture: (name) => notes.capturesUsed.push({ name, pointer: at('name') }),
  });
  notes.capturesMade.push(...(condition.path?.captureNames ?? []));
  return condition;
}

function typeOf(input: Json, pointer: string, types: RuleTypes): RuleType {
  const example = '{"type": "pathEquals", "value": "/users"}';
  if (!isObject(input))
    throw ValidationError.at(pointer, `a rule is an object such as ${example}, not ${showJson(input)}`);
  const { type: name } = input;
  if (name === undefined) {
    const typo = likelyIntendedName('type', Object.keys(input));
    if (typo) throw ValidationError.at(pointerTo(pointer, typo), `unknown key ${quote(typo)}; did you mean "type"?`);
    throw ValidationError.at(`${pointer}/type`, `"type" is required, as in ${example}`);
  }
  if (typeof name !== 'string') throw ValidationError.at(`${pointer}/type`, `must be a string, not ${showJson(name)}`);
  const type = types.get(name);
  if (type) return type;
  const completion = [...types.keys()].find((known) => known.toLowerCase().startsWith(name.toLowerCase()));
  const nearest = SYNONYMS.get(name.toLowerCase()) ?? completion ?? nearestName(name, types.keys());
  throw ValidationError.at(`${pointer}/type`, `unknown rule type ${quote(name)}; did you mean "${nearest}"?`);
}

const SYNONYMS = new Map([
  ['and', 'allOf'],
  ['or', 'anyOf'],
  ['oneof', 'anyOf'],
  ['pathregex', 'pathMatches'],
  ['urlequals', 'pathEquals'],
]);
