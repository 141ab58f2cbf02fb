import { type Censor, exactFieldRules } from '../formats/exact-request.ts';
import { parseJsonAsWritten } from '../json/parse.ts';
import { isObject, type Json, type JsonObject, objectOf } from '../json/value.ts';
import type { Rule } from '../rules/condition.ts';
import { escapeRegex } from '../text/regex.ts';
import { hasGap, piecesOf, REDACTED, regexOf, shown, WHOLE } from './gaps.ts';
import type { Redactor } from './redactor.ts';

/** A longer text would make a regex that is too slow. */
const MAX_IN_REGEX = 8000;
const CONTEXT = 80;

function bodyRules(marked: string): Rule[] {
  if (marked.length <= MAX_IN_REGEX) return [{ type: 'bodyMatches', value: regexOf(marked) }];
  const pieces = piecesOf(marked);
  const start = (index: number): string =>
    escapeRegex([...(pieces[index] as string).slice(0, 2 * CONTEXT)].slice(0, CONTEXT).join(''));
  const end = (index: number): string =>
    escapeRegex([...(pieces[index] as string).slice(-2 * CONTEXT)].slice(-CONTEXT).join(''));
  const seams = pieces.flatMap((gap, index) => (index % 2 ? end(index - 1) + gap + start(index + 1) : []));
  return [
    ...pieces.flatMap((value, index) => (index % 2 ? [] : { type: 'bodyContains', value })),
    ...[`^${start(0)}`, ...seams, `${end(pieces.length - 1)}$`].map((value) => ({ type: 'bodyMatches', value })),
  ];
}

function jsonRule(marked: string): Rule {
  const wildcards: JsonObject = {};
  // A request may hold that very word.
  const anything = marked.includes(`"${REDACTED}"`) ? `${REDACTED} ${marked.length}` : REDACTED;
  const settle = (value: Json): Json => {
    if (Array.isArray(value)) return value.map(settle);
    if (isObject(value)) return objectOf(new Map(Object.entries(value).map(([key, item]) => [key, settle(item)])));
    if (typeof value !== 'string' || !hasGap(value)) return value;
    const text = value === WHOLE ? anything : shown(value);
    if (value === WHOLE || !Object.hasOwn(wildcards, text))
      wildcards[text] = value === WHOLE ? {} : { matches: regexOf(value) };
    return text;
  };
  const value = settle(parseJsonAsWritten(marked));
  return { type: 'jsonEquals', value, wildcards };
}

/** Gives the rules for whatever holds a credential. They take any value in its place. */
export function censorOf(redactor: Redactor): Censor {
  /** One more condition puts an exact recording before one that took its value for a credential. */
  const exact = (rule: Rule): Rule[] => (redactor.hasDoubted ? [rule, { type: 'bodyExists' }] : [rule]);
  return {
    field(subject, name, values) {
      const marked = values.map((value) => redactor.field(name, value, subject === 'query'));
      if (!marked.some(hasGap)) return exactFieldRules(subject, name, values);
      return marked.flatMap((one) => (one === WHOLE ? [] : { type: `${subject}Matches`, name, value: regexOf(one) }));
    },
    json(text) {
      const marked = redactor.body(text, { marksNumbers: true });
      return marked === text ? exact({ type: 'jsonEquals', value: parseJsonAsWritten(text) }) : [jsonRule(marked)];
    },
    text(text, name) {
      const marked = name === undefined ? redactor.body(text, { marksNumbers: true }) : redactor.field(name, text);
      return marked === text ? exact({ type: 'bodyEquals', value: text }) : bodyRules(marked);
    },
  };
}
