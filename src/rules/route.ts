import { ValidationError } from '../lib/schema/validation-error.ts';
import { TOKEN } from '../lib/text/token.ts';
import type { Condition } from './condition.ts';
import { compileMethod } from './method.ts';
import { compilePattern } from './path/pattern.ts';

/** Compiles the short form `POST /users/:id`, whose method is optional. */
export function compileRoute(route: string, pointer: string): Condition[] {
  const text = route.trim();
  const space = text.search(/\s/);
  const first = space === -1 ? text : text.slice(0, space);
  const refuse = (why: string): never => {
    throw ValidationError.at(pointer, `${why}; write a route as "GET /users/:id", or as "/users/:id" for any method`);
  };
  if (/^(?:GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS|)$/.test(text)) refuse('the path is missing');
  const hasMethod = space !== -1 && !first.includes('/');
  // `*` and `|` are legal in a method, but people who write them mean "any" and "or".
  if (hasMethod && (!TOKEN.test(first) || /[*|]/.test(first))) refuse('a route takes one method');
  const value = hasMethod ? text.slice(space).trimStart() : text;
  if (/^[^/\s]+\s+\//.test(value)) refuse('a route takes one method');
  const path = compilePattern(value, 'route path', pointer);
  return hasMethod ? [compileMethod(first, 'route method'), path] : [path];
}
