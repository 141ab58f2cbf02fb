import swagger from '@fastify/swagger';
import type { TSchema } from '@sinclair/typebox';
import Fastify from 'fastify';
import { SelectorDefinition, Verification } from '../../journal/verify/definition.ts';
import { RequestView } from '../../journal/view.ts';
import { VERSION } from '../../lib/version.ts';
import { MockDefinition } from '../../mocks/definition.ts';
import { ResponseDefinition } from '../../responses/definition.ts';
import { WebhookDefinition } from '../../responses/webhook.ts';
import { RULE_TYPES } from '../../rules/table.ts';
import { MockView } from '../admin/views.ts';
import { ProblemDocument } from '../http/problem.ts';
import type { Route } from './route.ts';
import { API_ROUTES } from './routes.ts';
import { VerificationFailed, VerificationPassed } from './verify-route.ts';

/** The schemas that get a name of their own, so that generated clients have one type for each. */
const NAMES = new Map<TSchema, string>([
  [MockDefinition, 'MockDefinition'],
  [ResponseDefinition, 'ResponseDefinition'],
  [WebhookDefinition, 'WebhookDefinition'],
  [SelectorDefinition, 'Selector'],
  [Verification, 'Verification'],
  [VerificationPassed, 'VerificationPassed'],
  [VerificationFailed, 'VerificationFailed'],
  [MockView, 'Mock'],
  [RequestView, 'Request'],
  [ProblemDocument, 'Problem'],
  ...Array.from(RULE_TYPES.values(), ({ name, schema }): [TSchema, string] => [
    schema,
    `${name.charAt(0).toUpperCase()}${name.slice(1)}Rule`,
  ]),
]);

const NAMES_BY_PROPERTIES = new Map(Array.from(NAMES, ([{ properties }, name]) => [properties, name]));

/** Returns a plain copy of a schema, with a `$ref` in place of each named schema within it. */
function withReferences(schema: object): object {
  // `Type.Optional` makes a copy, which shares its properties with the original.
  const refer = (key: string, value: TSchema | undefined): unknown => {
    const name = key === '' ? undefined : NAMES_BY_PROPERTIES.get(value?.properties);
    return name ? { $ref: `${name}#` } : value;
  };
  return JSON.parse(JSON.stringify(schema, refer));
}

function schemaOf(route: Route): object {
  const { operationId, summary, params, query, body, result, resultType, failure, isPublic } = route;
  const warning = { type: 'string', description: 'One for each thing that was accepted but looks like a mistake.' };
  const noContent = { type: 'null', description: 'Done.', ...(body && { headers: { 'Mockport-Warning': warning } }) };
  const json = (type: string, schema: object, description: string) => ({
    description,
    content: { [type]: { schema } },
  });
  const response = {
    ...(result ? { 200: json(resultType ?? 'application/json', result, 'Done.') } : { 204: noContent }),
    ...(failure && { 409: json('application/json', failure, 'It does not hold.') }),
    '4xx': json('application/problem+json', ProblemDocument, 'Refused. Nothing has changed.'),
    ...(!route.isLocal && {
      503: json('application/problem+json', ProblemDocument, 'Redis is away, or refuses the call.'),
    }),
  };
  const security = isPublic ? [] : undefined;
  return withReferences({ operationId, summary, params, querystring: query, body, response, security });
}

/** Builds the OpenAPI document on a separate Fastify instance, so that this costs nothing until it is requested. */
export async function buildOpenApi(): Promise<object> {
  const app = Fastify().setValidatorCompiler(() => () => true);
  app.setSerializerCompiler(() => String);
  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: {
        title: 'Mockport control API',
        version: VERSION,
        description:
          'Each channel serves this API on its own port, and its mocks under `/mock/`. To act in a scope, put `/scope/{name}` before a path, or send the header `X-Mock-Scope`.',
        license: { name: 'MIT', identifier: 'MIT' },
      },
      components: { securitySchemes: { token: { type: 'http', scheme: 'bearer', description: 'Set by `--token`.' } } },
      security: [{}, { token: [] }],
    },
    refResolver: { buildLocalReference: (schema) => String(schema.$id) },
  });
  app.addSchema({ $id: 'Rule', ...withReferences({ oneOf: Array.from(RULE_TYPES.values(), ({ schema }) => schema) }) });
  for (const [schema, $id] of NAMES) app.addSchema({ $id, ...withReferences(schema) });
  for (const route of API_ROUTES)
    app.route({ method: route.method, url: route.url, schema: schemaOf(route), handler() {} });
  await app.ready();
  return app.swagger();
}
