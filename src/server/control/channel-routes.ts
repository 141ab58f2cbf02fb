import { Type } from '@sinclair/typebox';
import { Settings } from '../../mocks/settings.ts';
import { ChannelAddress, type Route, route } from './route.ts';

export const CHANNEL_ROUTES: Route[] = [
  route({
    method: 'POST',
    url: '/api/reset',
    operationId: 'reset',
    summary: 'Return the channel to its start-up state: no mocks, no journal, no scopes. In a scope, drop that alone.',
    query: Type.Object({ all: Type.Optional(Type.Boolean({ description: 'Also drop what was loaded at start-up.' })) }),
    handle: ({ channel, scopeName }) => channel.reset(scopeName),
  }),
  route({
    method: 'GET',
    url: '/api/scopes',
    operationId: 'listScopes',
    summary: "List the channel's scopes, oldest first.",
    result: Type.Object({
      scopes: Type.Array(
        Type.Object({
          name: Type.String(),
          mocks: Type.Integer(),
          requests: Type.Integer(),
          unmatched: Type.Integer(),
        }),
      ),
    }),
    handle: ({ channel }) => ({
      scopes: Array.from(channel.scopes, ([name, { store, journal }]) => ({
        name,
        mocks: store.size,
        requests: journal.total,
        unmatched: journal.unmatched,
      })),
    }),
  }),
  route({
    method: 'GET',
    url: '/api/settings',
    operationId: 'getSettings',
    summary: 'Read the settings. A scope inherits those of its channel.',
    result: Settings,
    handle: ({ scope }) => scope.settings,
  }),
  route({
    method: 'PATCH',
    url: '/api/settings',
    operationId: 'changeSettings',
    summary: 'Change some settings until the next reset. In a scope, they change for that alone.',
    body: Type.Partial(Settings),
    result: Settings,
    handle({ scope, body }) {
      scope.changeSettings(body);
      return scope.settings;
    },
  }),
  route({
    method: 'GET',
    url: '/api/channels',
    operationId: 'listChannels',
    summary: 'List every channel with its port.',
    result: Type.Object({
      channels: Type.Array(ChannelAddress),
      current: Type.String({ description: 'The one that was asked.' }),
    }),
    handle: ({ site, channel }) => ({ channels: site.channels, current: channel.name }),
  }),
  route({
    method: 'GET',
    url: '/api/health',
    operationId: 'getHealth',
    summary: 'Tell whether the server is up.',
    result: Type.Object({ status: Type.Literal('ok') }),
    isPublic: true,
    handle: () => ({ status: 'ok' }),
  }),
];
