import { type Static, Type } from '@sinclair/typebox';
import type { Json } from '../../json/value.ts';
import { MockDefinition } from '../../mocks/definition.ts';
import type { Mock } from '../../mocks/mock.ts';
import type { Scope } from '../../mocks/scope.ts';
import { shadowOver } from '../../mocks/shadows.ts';
import { quote } from '../../text/quote.ts';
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
  shadowedBy: Type.Optional(Type.String({ description: 'A mock that is proven to keep this one from ever winning.' })),
});

function viewOf({ store, usage }: Scope, mock: Mock): Static<typeof MockView> {
  const { id, definition } = mock;
  const shadowedBy = shadowOver(store, mock)?.mock.id;
  return { id, definition, calls: usage.callsOf(mock), done: usage.isDone(mock), shadowedBy };
}

function notFound(id: string): never {
  throw new Problem(404, `There is no mock ${quote(id)} on this channel. GET /api/mock lists them.`);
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
    handle: ({ params, body, scope, warn }) => warn(scope.register(params.id, body as Json)),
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
    handle: ({ params, scope }) => viewOf(scope, scope.store.get(params.id) ?? notFound(params.id)),
  }),
  route({
    method: 'DELETE',
    url,
    operationId: 'deleteMock',
    summary: 'Delete a mock.',
    params,
    handle({ params, scope }) {
      if (!scope.store.delete(params.id)) notFound(params.id);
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
    }),
    result: Type.Object({ mocks: Type.Array(MockView), total: Type.Integer() }),
    handle({ query: { limit, offset }, scope, reply }) {
      const views = [...scope.store.all()]
        .slice(offset)
        .slice(0, limit)
        .map((mock) => viewOf(scope, mock));
      return jsonList(reply, 'mocks', views, (view) => view, { total: scope.store.size });
    },
  }),
];
