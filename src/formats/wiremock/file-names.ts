import type { Rule } from '../../rules/condition.ts';
import { escapeRegex } from '../../text/regex.ts';
import type { Field } from '../field.ts';
import type { BodyFolder } from '../translation.ts';
import { fromJayway } from './json-path.ts';

// A `bodyFileName` that is a template becomes one mock for each file that it can name.

type RuleFor = (value: string) => Rule;

const PLACES: [pattern: RegExp, ruleFor: (name: string) => RuleFor][] = [
  [
    /^request\.(?:requestLine\.)?(?:path|pathSegments)\.\[?(\d+)\]?$/,
    (index) => (value) => ({
      type: 'pathMatches',
      value: `^(?:/[^/]*){${index}}/${escapeRegex(encodeURI(value))}(?:/|$)`,
    }),
  ],
  [/^request\.path\.\[?([\w-]+)\]?$/, (name) => (value) => ({ type: 'paramEquals', name, value })],
  [
    /^request\.(?:requestLine\.)?query\.\[?([\w-]+)\]?(?:\.\[?0\]?)?$/,
    (name) => (value) => ({ type: 'queryEquals', name, value }),
  ],
  [/^request\.headers\.\[?([\w-]+)\]?$/, (name) => (value) => ({ type: 'headerEquals', name, value })],
  [
    /^jsonPath request\.body ['"](.*)['"]$/,
    (path) => (value) => ({
      type: 'within',
      subject: 'jsonPath',
      expression: fromJayway(path).expression,
      rule: { type: 'bodyEquals', value },
    }),
  ],
];

function ruleFor(expression: string): RuleFor {
  for (const [pattern, make] of PLACES) {
    const name = pattern.exec(expression.trim())?.[1];
    if (name !== undefined) return make(name);
  }
  throw new Error(`{{${expression}}} cannot name a file; a path segment, a query value, a header or a jsonPath can`);
}

export function filesNamedBy(field: Field, files: BodyFolder): { name: string; rules: Rule[] }[] {
  const found = field.parse('it cannot be imported', (template) => {
    const pieces = template.split(/\{\{\{?([^{}]*)\}\}\}?/);
    const makers = pieces.filter((_piece, index) => index % 2 === 1).map(ruleFor);
    const regex = new RegExp(
      `^${pieces
        .map((piece, index) => (index % 2 ? '([^/]+)' : escapeRegex(piece)))
        .join('')
        .replace(/^\//, '')}$`,
    );
    return files.names().flatMap((name) => {
      const values = regex.exec(name)?.slice(1);
      return values ? { name, rules: values.map((value, index) => (makers[index] as RuleFor)(value)) } : [];
    });
  });
  return found.length > 0 ? found : field.refuse('no file in __files has such a name');
}
