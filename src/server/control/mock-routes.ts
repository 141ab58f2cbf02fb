import { Type } from '@sinclair/typebox';
import type { Json } from '../../lib/json/value.ts';
import { MockDefinition } from '../../mocks/definition.ts';
import { MockView } from '../admin/views.ts';
import { jsonList } from './json-list.ts';
import { NameInUrl, type Route, route } from './route.ts';

const url = '/api/mock/:id';
const params = Type.Object({ id: NameInUrl });

const register = (method: 'POST' | 'PUT', operationId: string): Route =>
  route({
    method,
    url,
    operationId,
    summary: 'Create or replace a mock. A replacement counts as new.',
    params,
    body: MockDefinition,
    checksOwnBody: true,
    handle: ({ params, body, admin, warn }) => admin.registerMock(params.id, body as Json).then(warn),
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
    handle: ({ params, admin }) => admin.getMock(params.id),
  }),
  route({
    method: 'DELETE',
    url,
    operationId: 'deleteMock',
    summary: 'Delete a mock.',
    params,
    handle: ({ params, admin }) => admin.deleteMock(params.id),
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
    async handle({ query, admin, reply }) {
      const { mocks, total } = await admin.listMocks(query);
      return jsonList(reply, 'mocks', mocks, (view) => view, { total });
    },
  }),
];
