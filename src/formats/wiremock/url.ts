import { escapeRegex } from '../../lib/text/regex.ts';
import { splitTarget } from '../../request/address.ts';
import { parseUrlEncoded } from '../../request/fields.ts';
import type { Rule } from '../../rules/condition.ts';
import { parsePattern } from '../../rules/path/parse-pattern.ts';
import { wholeText } from '../../rules/regex/java.ts';
import { templatePieces, templateRegex } from '../../rules/wiremock/request.ts';
import { exactFieldRules } from '../common/exact-request.ts';
import type { Field } from '../common/field.ts';
import { escapeForPattern } from '../common/rules.ts';
import type { Warn } from '../translation.ts';
import { neverMatching } from './warnings.ts';

// Translates a stub's `url`, `urlPath` and their pattern forms into native rules.

/** WireMock compares a path without decoding it, so a path with a character that may be escaped needs a regex. */
function pathRules(path: string): Rule[] {
  const asSent = /^\/[\w./~-]*$/.test(path) ? [] : [{ type: 'pathMatches', value: `^${escapeRegex(path)}$` }];
  return [{ type: 'pathEquals', value: path }, ...asSent];
}

function exactUrlRules(url: string): Rule[] {
  const [path, query] = splitTarget(url);
  if (query === '') return [...pathRules(path), { type: 'queryNamesEquals', value: [] }];
  // The regex decides the match. The equality rules let the router index the mock, and explain a miss better.
  const equalities = [...parseUrlEncoded(query.slice(1))].flatMap(([name, values]) =>
    exactFieldRules('query', name, values),
  );
  return [{ type: 'pathEquals', value: path }, ...equalities, { type: 'urlMatches', value: `^${escapeRegex(url)}$` }];
}

/** The regex decides the match. A path pattern is added where possible, for the index and the journal's captures. */
function templateRules(template: string): Rule[] {
  const regex = { type: 'pathMatches', value: templateRegex(template) };
  const pattern = templatePieces(template)
    .map((piece, index) => (index % 2 === 0 ? escapeForPattern(piece) : piece === '**' ? '*' : piece))
    .join('');
  try {
    parsePattern(pattern);
    return [{ type: 'pathPattern', value: pattern }, regex];
  } catch {
    return [regex];
  }
}

/** A URL has no line breaks, so the `s` flag is dropped. The flag would hide the literal prefix from the index. */
const urlRegex = (source: string): string => wholeText(source, 's').replace(/^\(\?s\)/, '');

/** The keys for a URL, in the order in which WireMock looks for them. WireMock uses only the first that it finds. */
const RULES_BY_KEY: Record<string, (text: string) => Rule[]> = {
  url: exactUrlRules,
  urlPattern: (source) => [{ type: 'urlMatches', value: urlRegex(source), ignoreEmptyQuery: true }],
  urlPath: pathRules,
  urlPathPattern: (source) => [{ type: 'pathMatches', value: urlRegex(source) }],
  urlPathTemplate: templateRules,
};

export const URL_KEYS = Object.keys(RULES_BY_KEY);

export const urlKeyOf = (request: Field): string | undefined => URL_KEYS.find((key) => request.get(key));

export const pathTemplateOf = (request: Field): string | undefined =>
  urlKeyOf(request) === 'urlPathTemplate' ? request.require('urlPathTemplate').text() : undefined;

/** Explains why no request can have this URL, or returns `undefined` if one can. */
function whyNeverMatches(key: string, text: string): string | undefined {
  if (key.endsWith('Pattern')) return undefined;
  if (!/^(?:\/|\*\*)/.test(text)) return 'it does not start with "/"';
  if (key === 'url') return splitTarget(text)[1] === '?' ? 'a "?" without a query is dropped from requests' : undefined;
  return text.includes('?') ? 'a path has no "?"' : undefined;
}

export function urlRulesOf(field: Field, key: string, warn: Warn): Rule[] {
  const issue = whyNeverMatches(key, field.text());
  return issue
    ? [neverMatching(field, issue, warn)]
    : field.parse('not a valid regex', RULES_BY_KEY[key] as (text: string) => Rule[]);
}
