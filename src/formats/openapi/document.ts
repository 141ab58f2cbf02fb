import type { Json } from '../../json/value.ts';
import { parseUrlEncoded } from '../../request/fields.ts';
import type { Rule } from '../../rules/condition.ts';
import { Field } from '../field.ts';
import { allOf, asOne, escapeForPattern } from '../rules.ts';
import { type Surroundings, Translation, type Warn } from '../translation.ts';
import { choicesOf } from './choices.ts';
import type { Api } from './operation.ts';
import { References } from './references.ts';
import { requirementOf } from './requirement.ts';
import { Schemas, type Use } from './schemas.ts';

const METHODS = /^(?:get|put|post|delete|options|head|patch|trace)$/;
/** Below native mocks, so that those override. */
const PRIORITY = -1;
const MAX_ID_PART = 200;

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

function routeOf(method: string, template: string): { route: string; captures: Map<string, string> } {
  const captures = new Map<string, string>();
  const path = template.replace(/\{([^{}]*)\}|[^{]+|\{/g, (part, name?: string) => {
    if (name === undefined) return escapeForPattern(part);
    captures.set(name, /^[\w$][\w$.-]*$/.test(name) ? name : `param${captures.size + 1}`);
    return `{${captures.get(name)}}`;
  });
  return { route: `${method.toUpperCase()} /${path.replace(/\/+/g, '/').replace(/^\//, '')}`, captures };
}

function queryRules(query: string): Rule[] {
  return Array.from(parseUrlEncoded(query), ([name, [value = '']]) =>
    value === '' || value.includes('{') ? { type: 'queryExists', name } : { type: 'queryEquals', name, value },
  ) as Rule[];
}

/** An operation's own replace its path's. */
function parametersOf(holders: Field[], references: References): Field[] {
  const all = holders
    .flatMap((holder) => holder.get('parameters')?.items() ?? [])
    .map((one) => references.resolve(one));
  return [...new Map(all.map((one) => [`${one.need('in').text()} ${one.need('name').text()}`, one])).values()];
}

interface Place {
  path: string;
  /** The path's item, which holds the operation. */
  item: Field;
  method: string;
  field: Field;
}

/** The mocks of one operation, with their ids. */
function mocksOf(api: Api, { path, item, method, field }: Place, warn: Warn): [id: string, definition: object][] {
  const { root, references } = api;
  const [, template = '', query = '', fragment] = /^([^?#]*)(?:\?([^#]*))?(#.*)?$/s.exec(path) ?? [];
  const { route, captures } = routeOf(method, `${basePathOf(api, [field, item, root])}/${template}`);
  const operation = { ...api, field, parameters: parametersOf([item, field], references), captures, warn };
  const [requires, choices] = [requirementOf(operation), choicesOf(operation)];
  const name = field.get('operationId')?.text() || `${method} ${path}`;
  const id = name
    .replace(/[^\w.-]+/g, '-')
    .replace(/-$/, '')
    .slice(0, MAX_ID_PART);
  // Authors add a query or a fragment to have several operations on one path. Their parameters tell them apart.
  const marks = [...queryRules(query), ...(fragment && requires ? [requires] : [])];
  // A route ignores a last slash.
  const hasTwin =
    template.length > 1 && template.endsWith('/') && references.get(root, 'paths')?.get(template.slice(0, -1));
  if (hasTwin) marks.push({ type: 'pathMatches', value: '/$' });
  return choices.map(({ suffix, condition, response }) => {
    const rules = [...(marks.length > 0 ? [asOne(marks)] : []), ...(condition ? [condition] : [])];
    const definition = {
      route,
      ...(rules.length > 0 && { matchRule: allOf(rules) }),
      ...(requires && { requires }),
      priority: PRIORITY,
      optional: true,
      response,
    };
    return [id + suffix.slice(0, MAX_ID_PART), definition];
  });
}

export function readOpenApi(document: Json, surroundings: Surroundings): Translation {
  const translation = new Translation();
  const root = new Field(document);
  const version = root.get('openapi') ?? root.need('swagger');
  if (!/^(?:2(?:\.0)?|3(?:\.[01](?:\.\S+)?)?)$/.test(version.text()))
    version.refuse('OpenAPI 2.0, 3.0 and 3.1 can be imported');
  const references = new References(document, surroundings.document);
  const schemasFor = (use: Use): Schemas => new Schemas(references, use, version.text().startsWith('3.1'));
  const api = {
    root,
    isSwagger: version.text().startsWith('2'),
    references,
    bodySchemas: schemasFor('body'),
    fieldSchemas: schemasFor('field'),
    responseSchemas: schemasFor('response'),
  };

  for (const [path, written] of (references.get(root, 'paths')?.members() ?? []).filter(
    ([key]) => !key.startsWith('x-'),
  )) {
    translation.attempt(path, () => {
      const item = references.resolve(written);
      for (const [method, operation] of item.members().filter(([key]) => METHODS.test(key))) {
        translation.attempt(`${method.toUpperCase()} ${path}`, (warn) => {
          const field = references.resolve(operation);
          for (const [id, definition] of mocksOf(api, { path, item, method, field }, warn))
            translation.add(`${surroundings.name}-${id}`, definition, field);
        });
      }
    });
  }
  return translation;
}
