import type { Element } from '@xmldom/xmldom';
import { type Censor, exactFieldRules } from '../../formats/common/exact-request.ts';
import { parseJsonAsWritten } from '../../lib/json/parse.ts';
import { isObject, type Json, objectOf } from '../../lib/json/value.ts';
import { escapeRegex } from '../../lib/text/regex.ts';
import { parseXml } from '../../request/xml.ts';
import type { Rule } from '../../rules/condition.ts';
import type { IgnoredFields } from './ignored.ts';
import { displayText, hasMark, regexOf, splitAtMarks, WHOLE_MARK } from './marks.ts';
import type { Redactor } from './redactor.ts';
import { WildcardSet } from './wildcards.ts';

/** A longer body would make too slow a regex, so it is matched piece by piece. */
const MAX_IN_REGEX = 8000;
const MARGIN = 80;

function bodyRules(marked: string): Rule[] {
  if (marked.length <= MAX_IN_REGEX) return [{ type: 'bodyMatches', value: regexOf(marked) }];
  const pieces = splitAtMarks(marked);
  const start = (index: number): string =>
    escapeRegex([...(pieces[index] as string).slice(0, 2 * MARGIN)].slice(0, MARGIN).join(''));
  const end = (index: number): string =>
    escapeRegex([...(pieces[index] as string).slice(-2 * MARGIN)].slice(-MARGIN).join(''));
  const boundaries = pieces.flatMap((regex, index) => (index % 2 ? end(index - 1) + regex + start(index + 1) : []));
  return [
    ...pieces.flatMap((value, index) => (index % 2 ? [] : { type: 'bodyContains', value })),
    ...[`^${start(0)}`, ...boundaries, `${end(pieces.length - 1)}$`].map((value) => ({ type: 'bodyMatches', value })),
  ];
}

function jsonRule(marked: string, ignored: IgnoredFields): Rule {
  const json = parseJsonAsWritten(marked);
  const wildcards = new WildcardSet(marked);
  const isIgnored = ignored.inJson(json, marked.length);
  const addWildcards = (value: Json, steps: (string | number)[]): Json => {
    if (isIgnored(steps)) return wildcards.ignored();
    if (Array.isArray(value)) return value.map((item, index) => addWildcards(item, [...steps, index]));
    if (!isObject(value)) return typeof value === 'string' ? wildcards.textFor(value) : value;
    return objectOf(new Map(Object.entries(value).map(([key, item]) => [key, addWildcards(item, [...steps, key])])));
  };
  const value = addWildcards(json, []);
  return { type: 'jsonEquals', value, ...(!wildcards.isEmpty && { wildcards: wildcards.definitions }) };
}

/** Returns `undefined` if redaction has broken the markup. */
function xmlRule(marked: string, { names }: IgnoredFields): Rule | undefined {
  const wildcards = new WildcardSet(marked);
  const addWildcards = (element: Element): void => {
    for (const attribute of Array.from(element.attributes)) {
      const value = names.has(attribute.name) ? wildcards.ignored() : wildcards.textFor(attribute.value);
      element.setAttribute(attribute.name, value);
    }
    if (names.has(element.tagName)) element.textContent = wildcards.ignored();
    for (const child of Array.from(element.childNodes)) {
      if (child.nodeType === child.ELEMENT_NODE) addWildcards(child as Element);
      else if (hasMark(child.textContent ?? ''))
        child.textContent = wildcards.textFor((child.textContent as string).trim());
    }
  };
  try {
    const document = parseXml(marked);
    addWildcards(document.documentElement as Element);
    if (wildcards.isEmpty) return { type: 'xmlEquals', value: displayText(marked) };
    return { type: 'xmlEquals', value: displayText(String(document)), wildcards: wildcards.definitions };
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

/** Returns a censor whose rules accept any value where the request has a credential or an ignored field. */
export function censorOf(redactor: Redactor, ignored: IgnoredFields): Censor {
  /** An extra condition ranks an exact recording above one that redacted the same field as a credential. */
  const ranked = (rule: Rule, isExact: boolean): Rule[] =>
    isExact && redactor.state.sawUncertainName ? [rule, { type: 'bodyExists' }] : [rule];
  const textRules = (text: string, marked: string): Rule[] =>
    marked === text ? ranked({ type: 'bodyEquals', value: text }, true) : bodyRules(marked);
  return {
    field(subject, name, values) {
      const marked = values.map((value) => redactor.field(`request ${subject}`, name, value));
      if (ignored.names.has(name)) return [];
      if (!marked.some(hasMark)) return exactFieldRules(subject, name, values);
      const partlyMarked = marked.filter((text) => text !== WHOLE_MARK);
      return partlyMarked.map((text) => ({ type: `${subject}Matches`, name, value: regexOf(text) }));
    },
    json(text) {
      const marked = redactor.body('request body', text);
      return ranked(jsonRule(marked, ignored), marked === text);
    },
    xml(text) {
      const marked = redactor.body('request body', text);
      const rule = xmlRule(marked, ignored);
      return rule ? ranked(rule, marked === text) : textRules(text, marked);
    },
    text(text, name) {
      const marked =
        name === undefined ? redactor.body('request body', text) : redactor.field('request form', name, text);
      return textRules(text, marked);
    },
    takesAnyValue: (name, text) =>
      (typeof text === 'string' && redactor.field('request form', name, text) === WHOLE_MARK) ||
      ignored.names.has(name),
  };
}
