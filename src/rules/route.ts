import { ValidationError } from '../lib/schema/validation-error.ts';
import { quote } from '../lib/text/quote.ts';
import { TOKEN } from '../lib/text/token.ts';
import { splitTarget } from '../request/address.ts';
import { parseUrlEncoded } from '../request/fields.ts';
import { type CompileNotes, compileRule } from './compile.ts';
import type { Condition } from './condition.ts';
import { compileMethod } from './method.ts';
import { compileOrigin } from './origin.ts';
import { compilePattern } from './path/pattern.ts';
import { RULE_TYPES } from './table.ts';

const URL_START = /^[a-z][a-z\d+.-]*:\/\/[^/?#]*/i;
const CAPTURE_IN_QUERY = /=(:[a-z_]\w*|\{[a-z_]\w*\})(?:&|$)/i;
/** Other routers read `/users/:id?` as a capture that may be absent. */
const OPTIONAL_CAPTURE = /^[^?]*(?:\/:\w+|\})\?(?:\/|$)/;

/**
 * Compiles a short form such as `POST /users/:id` or `GET https://api.test/find?q=hat` into the conditions of its long
 * form. Only a path or an origin is required.
 */
export function compileRoute(route: string, pointer: string, notes: CompileNotes): Condition[] {
  const { method, origin, path, query } = splitRoute(route, pointer);
  const conditions = method === undefined ? [] : [compileMethod(method, 'route method')];
  conditions.push(compilePattern(path, 'route path', pointer));
  if (origin !== undefined) conditions.push(compileOrigin(origin, pointer));
  return query === '' ? conditions : conditions.concat(compileQuery(query, pointer, notes));
}

interface RouteParts {
  method: string | undefined;
  origin: string | undefined;
  path: string;
  /** The query, without its question mark. */
  query: string;
}

function splitRoute(route: string, pointer: string): RouteParts {
  const text = route.trim();
  const space = text.search(/\s/);
  const first = space === -1 ? text : text.slice(0, space);
  const refuse = (why: string): never => {
    throw ValidationError.at(pointer, `${why}; write a route as "GET /users/:id", or as "/users/:id" for any method`);
  };
  if (/^(?:GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS|)(?:\s*\?|$)/.test(text)) refuse('the path is missing');
  const hasMethod = space !== -1 && !/[/?]/.test(first);
  // `*` and `|` are legal in a method, but people who write them mean "any" and "or".
  if (hasMethod && (!TOKEN.test(first) || /[*|]/.test(first))) refuse('a route takes one method');
  const url = hasMethod ? text.slice(space).trimStart() : text;
  if (/^[^/\s]+\s+(?:\/|https?:\/\/)/i.test(url)) refuse('a route takes one method');

  const [origin] = URL_START.exec(url) ?? [];
  const target = url.slice(origin?.length);
  const [path, query] = splitTarget(target);
  const mistake = (origin !== undefined || query !== '') && findUrlMistake(origin, target);
  if (mistake) throw ValidationError.at(pointer, mistake);
  return { method: hasMethod ? first : undefined, origin, path: path || '/', query: query.slice(1) };
}

/** Checks a route that has an origin or a query. In a path that stands alone, `#` is an ordinary character. */
function findUrlMistake(origin: string | undefined, target: string): string | undefined {
  if (origin !== undefined) {
    if (!/^https?:/i.test(origin)) return 'a URL in a route starts with http:// or https://';
    if (origin.includes('@')) return 'a request does not send credentials in its URL; match them with a basicAuth rule';
    if (/[*{}]/.test(origin)) return 'a host cannot be a pattern; give the path alone, and add a hostMatches rule';
  }
  if (target.includes('#')) return 'a request does not send a fragment; remove it, or write %23 for a literal "#"';
  if (!OPTIONAL_CAPTURE.test(target)) return undefined;
  return 'a capture cannot be optional, since "?" starts a query; put both paths in an anyOf rule';
}

/** Returns one `queryEquals` for each name. A name that is repeated asks for exactly its values, in any order. */
function compileQuery(query: string, pointer: string, notes: CompileNotes): Condition[] {
  const [, capture] = CAPTURE_IN_QUERY.exec(query) ?? [];
  if (capture !== undefined) {
    const cure = 'use a queryExists rule to take any value, or percent-encode the text to compare with it';
    notes.warnings.push({ pointer, message: `a query has no captures, so ${quote(capture)} is plain text; ${cure}` });
  }
  return Array.from(parseUrlEncoded(query), ([name, values]) => {
    if (name === '') throw ValidationError.at(pointer, 'a parameter of the query has no name; write name=value');
    const value = values.length === 1 ? (values[0] as string) : values;
    return compileRule({ type: 'queryEquals', name, value }, pointer, notes, RULE_TYPES);
  });
}
