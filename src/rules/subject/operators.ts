import { type TProperties, Type } from '@sinclair/typebox';
import { type Json, textOrJson } from '../../lib/json/value.ts';
import { parsing, ValidationError } from '../../lib/schema/validation-error.ts';
import { quote } from '../../lib/text/quote.ts';
import type { Condition, Rule } from '../condition.ts';
import { showRegex } from '../mismatch.ts';
import { compileRegex, search } from '../regex/regex.ts';
import { defineRule, type RuleContext, type RuleType } from '../rule-type.ts';
import { CheckValues } from './check-values.ts';
import { compileEquals, equalsFields, Text } from './equals.ts';
import { ignoresCase, type Source } from './source.ts';
import { SUBJECTS, type Subject } from './subjects.ts';

interface Operator {
  name: string;
  /** Ends the description of each of its rules. */
  description: string;
  fields(subject: Subject): TProperties;
  compile(rule: Rule, subject: Subject, source: Source, context: RuleContext): Condition;
}

/** JSON that is not a string is searched as its JSON text. A null has no text. */
function textsOf(values: readonly Json[]): string[] {
  return values.filter((one) => one !== null).map(textOrJson);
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
      return new CheckValues(rule, source, {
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
      return new CheckValues(rule, source, {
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
      return new CheckValues(rule, source, { holds, expected: () => 'any value', presenceSuffices: true });
    },
  },
];

/** Every subject with every operator, such as `headerMatches`. */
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
