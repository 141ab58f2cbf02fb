import type { Element } from '@xmldom/xmldom';
import { type Censor, exactFieldRules } from '../../formats/exact-request.ts';
import { parseJsonAsWritten } from '../../lib/json/parse.ts';
import { isObject, type Json, objectOf } from '../../lib/json/value.ts';
import { escapeRegex } from '../../lib/text/regex.ts';
import { parseXml } from '../../request/xml.ts';
import type { Rule } from '../../rules/condition.ts';
import { hasGap, piecesOf, regexOf, shown, WHOLE } from './gaps.ts';
import type { IgnoredFields } from './ignored.ts';
import type { Redactor } from './redactor.ts';
import { WildcardSet } from './wildcards.ts';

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

function jsonRule(marked: string, ignored: IgnoredFields): Rule {
  const json = parseJsonAsWritten(marked);
  const wildcards = new WildcardSet(marked);
  const isIgnored = ignored.inJson(json, marked.length);
  const settle = (value: Json, steps: (string | number)[]): Json => {
    if (isIgnored(steps)) return wildcards.ignored();
    if (Array.isArray(value)) return value.map((item, index) => settle(item, [...steps, index]));
    if (!isObject(value)) return typeof value === 'string' ? wildcards.standIn(value) : value;
    return objectOf(new Map(Object.entries(value).map(([key, item]) => [key, settle(item, [...steps, key])])));
  };
  const value = settle(json, []);
  return { type: 'jsonEquals', value, ...(!wildcards.isEmpty && { wildcards: wildcards.definitions }) };
}

/** `undefined` if a gap has cut through the markup. */
function xmlRule(marked: string, { names }: IgnoredFields): Rule | undefined {
  const wildcards = new WildcardSet(marked);
  const settle = (element: Element): void => {
    for (const attribute of Array.from(element.attributes)) {
      const value = names.has(attribute.name) ? wildcards.ignored() : wildcards.standIn(attribute.value);
      element.setAttribute(attribute.name, value);
    }
    if (names.has(element.tagName)) element.textContent = wildcards.ignored();
    for (const child of Array.from(element.childNodes)) {
      if (child.nodeType === child.ELEMENT_NODE) settle(child as Element);
      else if (hasGap(child.textContent ?? ''))
        child.textContent = wildcards.standIn((child.textContent as string).trim());
    }
  };
  try {
    const document = parseXml(marked);
    settle(document.documentElement as Element);
    if (wildcards.isEmpty) return { type: 'xmlEquals', value: shown(marked) };
    return { type: 'xmlEquals', value: shown(String(document)), wildcards: wildcards.definitions };
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

/** Gives the rules for the parts of a request that hold a credential or an ignored field. They take any value there. */
export function censorOf(redactor: Redactor, ignored: IgnoredFields): Censor {
  /** One more condition puts an exact recording before one that took its value for a credential. */
  const ranked = (rule: Rule, isExact: boolean): Rule[] =>
    isExact && redactor.hasDoubted ? [rule, { type: 'bodyExists' }] : [rule];
  const textRules = (text: string, marked: string): Rule[] =>
    marked === text ? ranked({ type: 'bodyEquals', value: text }, true) : bodyRules(marked);
  return {
    field(subject, name, values) {
      const marked = values.map((value) => redactor.field(`request ${subject}`, name, value));
      if (ignored.names.has(name)) return [];
      if (!marked.some(hasGap)) return exactFieldRules(subject, name, values);
      return marked.flatMap((one) => (one === WHOLE ? [] : { type: `${subject}Matches`, name, value: regexOf(one) }));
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
      (typeof text === 'string' && redactor.field('request form', name, text) === WHOLE) || ignored.names.has(name),
  };
}
