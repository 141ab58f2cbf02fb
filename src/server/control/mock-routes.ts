import { type Static, Type } from '@sinclair/typebox';
import type { Json } from '../../lib/json/value.ts';
import { describeIssue } from '../../lib/schema/validation-error.ts';
import { quote } from '../../lib/text/quote.ts';
import { MockDefinition } from '../../mocks/definition.ts';
import type { Mock } from '../../mocks/mock.ts';
import { shadowOver, shadowWarnings } from '../../mocks/shadows.ts';
import { isExpired } from '../../mocks/usage.ts';
import type { Scope } from '../../state/scope.ts';
import { Problem } from '../http/problem.ts';
import { jsonList } from './json-list.ts';
import { NameInUrl, type Route, route } from './route.ts';

const url = '/api/mock/:id';
const params = Type.Object({ id: NameInUrl });

export const MockView = Type.Object({
  id: Type.String(),
  definition: MockDefinition,
  calls: Type.Integer(),
  done: Type.Boolean({ description: 'It has had `times` calls or, without `times`, one.' }),
  expired: Type.Optional(Type.Boolean({ description: 'Its `ttlMs` has passed.' })),
  inherited: Type.Optional(
    Type.Boolean({ description: "It is the channel's, seen from a scope, with that scope's calls." }),
  ),
  shadowedBy: Type.Optional(Type.String({ description: 'A mock that is proven to keep this one from ever winning.' })),
});

function viewOf({ name, store, stores, usage }: Scope, mock: Mock): Static<typeof MockView> {
  const { id, definition } = mock;
  const inherited = mock.scope !== name || undefined;
  const shadowedBy = shadowOver((inherited && stores[1]) || store, mock)?.mock.id;
  return {
    id,
    definition,
    calls: usage.callsOf(mock),
    done: usage.isDone(mock),
    expired: isExpired(mock) || undefined,
    inherited,
    shadowedBy,
  };
}

function notFound(id: string, scope: Scope): never {
  if (scope.find(id)) throw new Problem(404, `The mock ${quote(id)} is the channel's. Delete it outside the scope.`);
  const where = scope.name === null ? 'on this channel' : 'in this scope';
  throw new Problem(404, `There is no mock ${quote(id)} ${where}. GET /api/mock lists them.`);
}

const register = (method: 'POST' | 'PUT', operationId: string): Route =>
  route({
    method,
    url,
    operationId,
    summary: 'Create or replace a mock. A replacement counts as new.',
    params,
    body: MockDefinition,
    checksOwnBody: true,
    needs: 'mocks',
    handle({ params: { id }, body, scope, state, warn }) {
      const { mock, warnings } = scope.compile(id, body as Json);
      return state.put(scope, [mock], false).then(() => {
        const current = scope.store.get(id);
        warn([...(current ? shadowWarnings(scope.store, current) : []), ...new Set(warnings.map(describeIssue))]);
      });
    },
  });

export const MOCK_ROUTES: Route[] = [
  register('POST', 'setMock'),
  register('PUT', 'putMock'),
  route({
    method: 'GET',
    url,
    operationId: 'getMock',
    summary: 'Read a mock and its calls.',
    params,
    result: MockView,
    handle: ({ params, scope }) => viewOf(scope, scope.find(params.id) ?? notFound(params.id, scope)),
  }),
  route({
    method: 'DELETE',
    url,
    operationId: 'deleteMock',
    summary: 'Delete a mock.',
    params,
    needs: 'mocks',
    handle({ params: { id }, scope, state }) {
      if (!scope.store.get(id) && !scope.unusable.has(id)) notFound(id, scope);
      return state.delete(scope, id).then((wasThere) => wasThere || notFound(id, scope));
    },
  }),
  route({
    method: 'GET',
    url: '/api/mock',
    operationId: 'listMocks',
    summary: 'List the mocks in order of registration.',
    query: Type.Object({
      limit: Type.Optional(Type.Integer({ minimum: 0, description: 'All by default.' })),
      offset: Type.Optional(Type.Integer({ minimum: 0 })),
      inherited: Type.Optional(Type.Boolean({ description: "In a scope, list the channel's mocks after its own." })),
    }),
    result: Type.Object({ mocks: Type.Array(MockView), total: Type.Integer() }),
    handle({ query: { limit, offset, inherited }, scope, reply }) {
      const mocks = (inherited ? scope.stores : [scope.store]).flatMap((store) => store.inOrder());
      const views = mocks
        .slice(offset)
        .slice(0, limit)
        .map((mock) => viewOf(scope, mock));
      return jsonList(reply, 'mocks', views, (view) => view, { total: mocks.length });
    },
  }),
];
