import { Type } from '@sinclair/typebox';
import { Settings } from '../../mocks/settings.ts';
import { hostOf } from '../../request/address.ts';
import { ScopeView } from '../admin/views.ts';
import { type Route, route } from './route.ts';

export const CHANNEL_ROUTES: Route[] = [
  route({
    method: 'POST',
    url: '/api/reset',
    operationId: 'reset',
    summary:
      'Return the channel to its start-up state: no mocks but those from files, no journal, no scopes. In a scope, drop that alone.',
    query: Type.Object({ all: Type.Optional(Type.Boolean({ description: 'Also drop what was loaded at start-up.' })) }),
    handle: ({ admin, query }) => admin.reset(query.all ?? false),
  }),
  route({
    method: 'GET',
    url: '/api/scopes',
    operationId: 'listScopes',
    summary: "List the channel's scopes, oldest first.",
    query: Type.Object({ name: Type.Optional(Type.String({ description: 'Only the scope of this name.' })) }),
    result: Type.Object({ scopes: Type.Array(ScopeView) }),
    handle: async ({ admin, query }) => ({ scopes: await admin.listScopes(query.name) }),
  }),
  route({
    method: 'POST',
    url: '/api/port',
    operationId: 'openPort',
    summary: "Open a port that serves this scope's mocks without any prefix. A scope has one, which a reset closes.",
    result: Type.Object({
      port: Type.Integer(),
      url: Type.String({ description: 'The port on the host that this call was addressed to.' }),
    }),
    async handle({ admin, reply }) {
      const port = await admin.openPort();
      const host = hostOf('http', reply.raw.req.headers.host ?? '');
      return { port, url: `http://${host?.hostname ?? 'localhost'}:${port}` };
    },
  }),
  route({
    method: 'GET',
    url: '/api/settings',
    operationId: 'getSettings',
    summary: 'Read the settings. A scope inherits those of its channel.',
    result: Settings,
    handle: ({ admin }) => admin.getSettings(),
  }),
  route({
    method: 'PATCH',
    url: '/api/settings',
    operationId: 'changeSettings',
    summary: 'Change some settings until the next reset. In a scope, they change for that alone.',
    body: Type.Partial(Settings),
    result: Settings,
    handle: ({ admin, body }) => admin.changeSettings(body),
  }),
];
