import { parseUrlEncoded } from '../../request/fields.ts';
import type { Rule } from '../../rules/condition.ts';
import type { Field } from '../common/field.ts';
import { escapeForPattern } from '../common/rules.ts';
import type { Api } from './operation.ts';

/** Where an operation is served. */
export interface Route {
  route: string;
  /** Maps the description's names for the path parameters to the names of the route's captures. */
  captures: Map<string, string>;
  /** The rules for what the path requires beyond the route: a query or a trailing slash. */
  rules: Rule[];
  hasFragment: boolean;
}

/** Returns the base path of the first server, from the first of `holders` that declares any servers. */
function basePathOf(api: Api, holders: Field[]): string {
  if (api.isSwagger) return api.root.get('basePath')?.text() ?? '';
  const server = holders.map((holder) => holder.get('servers')?.items()[0]).find(Boolean);
  const url = server
    ?.get('url')
    ?.text()
    .replace(/\{([^{}]*)\}/g, (found, name) => server.get('variables')?.get(name)?.get('default')?.text() ?? found);
  // The host is stripped even if it has no scheme or is a variable.
  return (url ?? '').replace(/^(?:[^/]*\/\/[^/]*|\.(?=\/|$)|[^/]*[.:{][^/]*)|[?#].*/g, '');
}

function queryRules(query: string): Rule[] {
  return Array.from(parseUrlEncoded(query), ([name, [value = '']]) =>
    value === '' || value.includes('{') ? { type: 'queryExists', name } : { type: 'queryEquals', name, value },
  ) as Rule[];
}

/** `holders` are the operation and its path item. Authors add a query or a fragment to overload one path. */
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
  // A route ignores a trailing slash, so a rule must require it if the path is also declared without one.
  const needsSlash =
    template.length > 1 && template.endsWith('/') && api.references.get(api.root, 'paths')?.get(template.slice(0, -1));
  if (needsSlash) rules.push({ type: 'pathMatches', value: '/$' });
  const route = `${method} /${path.replace(/\/+/g, '/').replace(/^\//, '')}`;
  return { route, captures, rules, hasFragment: fragment !== undefined };
}

/** Returns a route without its capture names and trailing slash. Routes of the same shape match the same paths. */
export const shapeOf = ({ route }: Route): string => route.replace(/\{[^{}]*\}/g, '{}').replace(/(?<=\S)\/$/, '');
