import { splitTarget } from '../../request/address.ts';
import { parseUrlEncoded } from '../../request/fields.ts';
import type { Rule } from '../../rules/condition.ts';
import { escapeRegex } from '../../text/regex.ts';
import { exactFieldRules } from '../exact-request.ts';
import type { Field } from '../field.ts';
import { wholeText } from '../java-regex.ts';
import { escapeForPattern } from '../rules.ts';

/** WireMock compares a path as it was sent. That only differs where a character has two spellings. */
function pathRules(path: string): Rule[] {
  const asSent = /^\/[\w./~-]*$/.test(path) ? [] : [{ type: 'pathMatches', value: `^${escapeRegex(path)}$` }];
  return [{ type: 'pathEquals', value: path }, ...asSent];
}

function urlRules(url: string): Rule[] {
  const [path, query] = splitTarget(url);
  if (query === '') return [...pathRules(path), { type: 'queryNamesEquals', value: [] }];
  // The regex decides. The equalities index the mock, and explain a miss better.
  const equalities = [...parseUrlEncoded(query.slice(1))].flatMap(([name, values]) =>
    exactFieldRules('query', name, values),
  );
  return [{ type: 'pathEquals', value: path }, ...equalities, { type: 'urlMatches', value: `^${escapeRegex(url)}$` }];
}

/** The pattern gives the captures, and the regex refuses the extra slashes that a pattern takes. */
function templateRules(template: string): Rule[] {
  const pieces = template.split(/(\{[^{}/]*\}|\*\*)/);
  const regex = pieces.map((piece, index) => (index % 2 === 0 ? escapeRegex(piece) : piece === '**' ? '.*' : '[^/]+'));
  const pattern = pieces.map((piece, index) =>
    index % 2 === 0 ? escapeForPattern(piece) : piece === '**' ? '*' : piece,
  );
  return [
    { type: 'pathPattern', value: pattern.join('') },
    { type: 'pathMatches', value: `^${regex.join('')}$` },
  ];
}

/** In the order in which WireMock looks for them. It uses only the first. */
const FORMS: Record<string, (text: string) => Rule[]> = {
  url: urlRules,
  urlPattern: (source) => [{ type: 'urlMatches', value: wholeText(source, '') }],
  urlPath: pathRules,
  urlPathPattern: (source) => [{ type: 'pathMatches', value: wholeText(source, '') }],
  urlPathTemplate: templateRules,
};

export const URL_KEYS = Object.keys(FORMS);

export function urlIn(request: Field): { field: Field; rules: Rule[] } | undefined {
  for (const [key, translate] of Object.entries(FORMS)) {
    const field = request.get(key);
    if (field) return { field, rules: field.parse('it cannot be imported', translate) };
  }
  return undefined;
}
