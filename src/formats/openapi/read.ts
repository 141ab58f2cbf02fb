import { type Json, stringifyJson } from '../../lib/json/value.ts';
import { lazy } from '../../lib/lazy.ts';
import { completeDefinition, type LazyRule, lazyDefinition } from '../../mocks/lazy-definition.ts';
import { COST } from '../../rules/condition.ts';
import { Field } from '../common/field.ts';
import { groupBy } from '../common/group-by.ts';
import { asOneCondition } from '../common/rules.ts';
import { type ImportContext, Translation, type Warn } from '../translation.ts';
import type { Api, Operation } from './operation.ts';
import { References } from './references.ts';
import { validationRule } from './requests/validation.ts';
import { choicesOf } from './responses/choices.ts';
import { type Route, routeOf, shapeOf } from './routes.ts';
import { SchemaChecker } from './schemas/checker.ts';
import { SchemaConverter, type SchemaUse } from './schemas/converter.ts';
import { constrainedCaptures, twinRules } from './twins.ts';

const METHODS = /^(?:get|put|post|delete|options|head|patch|trace|query)$/;
/** Operations rank below native mocks, so that native mocks override them. */
const PRIORITY = -1;
const MAX_ID_PART = 200;
/** A description of up to this many operations is compiled as it loads, which is quick and reports mistakes at once. */
const MAX_EAGER_OPERATIONS = 50;

/** An operation, and where it is served. */
interface Endpoint extends Route {
  /** The method and the path, as the description writes them. */
  method: string;
  path: string;
  operation: Operation;
}

const labelOf = (method: string, path: string): string => `${method.toUpperCase()} ${path}`;

function apiOf(document: Json, { document: read, attachment, samples }: ImportContext): Api {
  const root = new Field(document);
  const version = root.get('openapi') ?? root.require('swagger');
  if (!/^(?:2(?:\.0)?|3(?:\.[012](?:\.\S+)?)?)$/.test(version.text()))
    version.refuse('OpenAPI 2.0, 3.0 and 3.1 can be imported, and so can 3.2');
  const references = new References(root, read);
  const schemasFor = (use: SchemaUse): SchemaConverter =>
    new SchemaConverter(references, use, /^3\.[12]/.test(version.text()));
  const schemas = schemasFor('response');
  return {
    root,
    isSwagger: version.text().startsWith('2'),
    references,
    attachment,
    bodySchemas: schemasFor('body'),
    textSchemas: schemasFor('text'),
    xmlSchemas: schemasFor('xml'),
    sampling: { schemas, checker: new SchemaChecker(schemas.definitions), isRealistic: samples === 'realistic' },
  };
}

function endpointsOf(api: Api, translation: Translation): Endpoint[] {
  const { root, references } = api;
  const endpoints: Endpoint[] = [];
  for (const [path, written] of references.get(root, 'paths')?.members() ?? []) {
    if (path.startsWith('x-')) continue;
    translation.attempt(path, () => {
      const item = references.resolve(written);
      const others = item.get('additionalOperations')?.members() ?? [];
      for (const [method, operation] of [...item.members().filter(([key]) => METHODS.test(key)), ...others]) {
        translation.attempt(labelOf(method, path), (warn: Warn) => {
          const field = references.resolve(operation);
          const route = routeOf(api, method.toUpperCase(), path, [field, item]);
          const { captures } = route;
          endpoints.push({ ...route, method, path, operation: { ...api, field, item, captures, warn } });
        });
      }
    });
  }
  return endpoints;
}

/** Puts the fallback first: the twin without a fragment, else with the fewest path constraints, else the last. */
function fallbackFirst(twins: Endpoint[], translation: Translation): Endpoint[] {
  if (twins.length === 1) return twins;
  const ranks = new Map<Endpoint, number>();
  for (const twin of twins) {
    translation.attempt(labelOf(twin.method, twin.path), () => {
      ranks.set(twin, (twin.hasFragment ? twin.captures.size + 1 : 0) + constrainedCaptures(twin.operation).length);
    });
  }
  const least = Math.min(...ranks.values());
  const fallback = twins.findLast((twin) => ranks.get(twin) === least);
  return fallback ? [fallback, ...[...ranks.keys()].filter((twin) => twin !== fallback)] : [];
}

/** Returns the mocks of one operation, with their ids. `fallback` is set if another twin is the fallback. */
function mocksOf(
  endpoint: Endpoint,
  fallback: Endpoint | undefined,
  isLazy: boolean,
): [id: string, definition: object][] {
  const { method, path, route, rules, operation } = endpoint;
  const { field, item, references } = operation;
  const requires = lazy(() => validationRule(operation));
  const make = lazy(() =>
    asOneCondition([...rules, ...(fallback ? twinRules(operation, fallback.operation, requires()) : [])]),
  );
  const own: LazyRule[] = fallback || rules.length > 0 ? [{ cost: fallback ? COST.search : COST.head, make }] : [];
  // An operation with a broken reference is compiled at once, so that the error is reported when it loads.
  const sharedParameters = item.get('parameters');
  const isDeferred =
    isLazy && references.isResolvable(field) && (!sharedParameters || references.isResolvable(sharedParameters));
  const id = (field.get('operationId')?.text() || `${method} ${path}`)
    .replace(/[^\w.-]+/g, '-')
    .replace(/-$/, '')
    .slice(0, MAX_ID_PART);
  return choicesOf(operation).map(({ suffix, condition, response }) => {
    const outline = { route, priority: PRIORITY, optional: true };
    const parts = { conditions: condition ? [...own, condition] : own, requires, response };
    return [id + suffix.slice(0, MAX_ID_PART), (isDeferred ? lazyDefinition : completeDefinition)(outline, parts)];
  });
}

/** Translates an OpenAPI description into a few mocks for each operation. */
export function readOpenApi(document: Json, context: ImportContext): Translation {
  const translation = new Translation();
  const endpoints = endpointsOf(apiOf(document, context), translation);
  const isLazy = !context.isEager && endpoints.length > MAX_EAGER_OPERATIONS;
  for (const sameShape of groupBy(endpoints, shapeOf)) {
    // Among mocks with equally many conditions the last wins, so the more specific operations are added later.
    const ordered = sameShape.sort((a, b) => a.rules.length - b.rules.length);
    for (const group of groupBy(ordered, ({ rules }) => stringifyJson(rules))) {
      const twins = fallbackFirst(group, translation);
      for (const [index, endpoint] of twins.entries()) {
        translation.attempt(labelOf(endpoint.method, endpoint.path), () => {
          for (const [id, definition] of mocksOf(endpoint, index > 0 ? twins[0] : undefined, isLazy))
            translation.add(`${context.name}-${id}`, definition, endpoint.operation.field);
        });
      }
    }
  }
  return translation;
}
