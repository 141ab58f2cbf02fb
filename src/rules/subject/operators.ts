import { type TProperties, Type } from '@sinclair/typebox';
import { type Json, textOrJson } from '../../lib/json/value.ts';
import { parsing, ValidationError } from '../../lib/schema/validation-error.ts';
import { quote } from '../../lib/text/quote.ts';
import type { Condition, Rule } from '../condition.ts';
import { showRegex } from '../mismatch.ts';
import { compileRegex, search } from '../regex/regex.ts';
import { defineRule, type RuleContext, type RuleType } from '../rule-type.ts';
import { compileEquals, equalsFields, Text } from './equals.ts';
import { ignoresCase, type Source } from './source.ts';
import { SUBJECTS, type Subject } from './subjects.ts';
import { ValueCondition } from './value-condition.ts';

// The operators, such as `Contains`, which combine with every subject to make rule types such as `headerContains`.

interface Operator {
  name: string;
  /** The end of the description of each rule that uses this operator. */
  description: string;
  fields(subject: Subject): TProperties;
  compile(rule: Rule, subject: Subject, source: Source, context: RuleContext): Condition;
}

/** Returns the texts to search. A value that is not a string is searched as JSON, and null is skipped. */
function textsOf(values: readonly Json[]): string[] {
  return values.filter((value) => value !== null).map(textOrJson);
}

const OPERATORS: Operator[] = [
  { name: 'Equals', description: 'is this value.', fields: equalsFields, compile: compileEquals },
  {
    name: 'Contains',
    description: 'contains this text.',
    fields: () => ({ value: Text }),
    compile(rule, _subject, source) {
      const text = String(rule.value);
      const lowerCase = text.toLowerCase();
      const ignoreCase = ignoresCase(rule, source);
      const isInAnyCase = (other: string): boolean => other.toLowerCase().includes(lowerCase);
      return new ValueCondition(rule, source, {
        holds: (values) => textsOf(values).some((other) => (ignoreCase ? isInAnyCase(other) : other.includes(text))),
        expected: () => `text that contains ${quote(text)}`,
        detail: (values) => (textsOf(values).some(isInAnyCase) ? { hint: 'only the letter case differs' } : {}),
      });
    },
  },
  {
    name: 'Matches',
    description: 'holds a match for this regex.',
    fields: () => ({ value: Type.String() }),
    compile(rule, _subject, source, context) {
      const ignoreCase = ignoresCase(rule, source);
      const regex = parsing(context.at('value'), 'not a valid regex', () =>
        compileRegex(String(rule.value), ignoreCase),
      );
      return new ValueCondition(rule, source, {
        holds(values, request) {
          const texts = textsOf(values);
          const size = texts.reduce((sum, text) => sum + text.length, 0);
          return texts.length > 0 && search(request, regex, size, () => texts.some(regex.test));
        },
        expected: () => `a match for ${showRegex(String(rule.value))}`,
      });
    },
  },
  {
    name: 'Exists',
    description: 'is there.',
    fields: () => ({ value: Type.Optional(Type.Unknown({ description: 'Not needed. For absence, use `not`.' })) }),
    compile(rule, { name }, source, context) {
      // Ignoring `"value": false` would match the very opposite of what was meant.
      if (![undefined, null, true, ''].includes(rule.value as string)) {
        const cure = `use ${name}Equals to compare, or put this rule in a "not" to ask for absence`;
        throw ValidationError.at(context.at('value'), `${rule.type} takes no value; ${cure}`);
      }
      const holds = (values: readonly Json[]): boolean => values.length > 0;
      return new ValueCondition(rule, source, { holds, expected: () => 'any value', presenceSuffices: true });
    },
  },
];

/** One rule type for each pair of a subject and an operator, such as `headerMatches`. */
export const SUBJECT_RULES: RuleType[] = SUBJECTS.flatMap((subject) =>
  OPERATORS.map((operator) =>
    defineRule(
      subject.name + operator.name,
      `${subject.description} ${operator.description}`,
      { ...subject.fields, ...operator.fields(subject), ignoreCase: Type.Optional(Type.Boolean()) },
      (rule, context) => {
        const source = subject.open(rule, context, operator.name === 'Exists' ? 'presence' : 'values');
        return operator.compile(rule, subject, source, context);
      },
    ),
  ),
);
