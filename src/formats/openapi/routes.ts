import { parseUrlEncoded } from '../../request/fields.ts';
import type { Rule } from '../../rules/condition.ts';
import type { Field } from '../field.ts';
import { escapeForPattern } from '../rules.ts';
import type { Api } from './operation.ts';

/** Where an operation is served. */
export interface Route {
  route: string;
  /** The names of its captures, by those that the document gives. */
  captures: Map<string, string>;
  /** What its path asks for beyond the route: a query, or a last slash. */
  rules: Rule[];
  hasFragment: boolean;
}

/** That of the first server of the first of these that has any. */
function basePathOf(api: Api, holders: Field[]): string {
  if (api.isSwagger) return api.root.get('basePath')?.text() ?? '';
  const server = holders.map((holder) => holder.get('servers')?.items()[0]).find(Boolean);
  const url = server
    ?.get('url')
    ?.text()
    .replace(/\{([^{}]*)\}/g, (found, name) => server.get('variables')?.get(name)?.get('default')?.text() ?? found);
  // A host may come without a scheme, or be a variable.
  return (url ?? '').replace(/^(?:[^/]*\/\/[^/]*|\.(?=\/|$)|[^/]*[.:{][^/]*)|[?#].*/g, '');
}

function queryRules(query: string): Rule[] {
  return Array.from(parseUrlEncoded(query), ([name, [value = '']]) =>
    value === '' || value.includes('{') ? { type: 'queryExists', name } : { type: 'queryEquals', name, value },
  ) as Rule[];
}

/** `holders` are the operation and its path's item. Authors add a query or a fragment to have several on one path. */
export function routeOf(api: Api, method: string, written: string, holders: Field[]): Route {
  const [, template = '', query = '', fragment] = /^([^?#]*)(?:\?([^#]*))?(#.*)?$/s.exec(written) ?? [];
  const captures = new Map<string, string>();
  const whole = `${basePathOf(api, [...holders, api.root])}/${template}`;
  const path = whole.replace(/\{([^{}]*)\}|[^{]+|\{/g, (part, name?: string) => {
    if (name === undefined) return escapeForPattern(part);
    captures.set(name, /^[\w$][\w$.-]*$/.test(name) ? name : `param${captures.size + 1}`);
    return `{${captures.get(name)}}`;
  });
  const rules = queryRules(query);
  // A route ignores a last slash.
  const needsSlash =
    template.length > 1 && template.endsWith('/') && api.references.get(api.root, 'paths')?.get(template.slice(0, -1));
  if (needsSlash) rules.push({ type: 'pathMatches', value: '/$' });
  const route = `${method} /${path.replace(/\/+/g, '/').replace(/^\//, '')}`;
  return { route, captures, rules, hasFragment: fragment !== undefined };
}

/** Two routes with the same shape take the same paths. */
export const shapeOf = ({ route }: Route): string => route.replace(/\{[^{}]*\}/g, '{}').replace(/(?<=\S)\/$/, '');
