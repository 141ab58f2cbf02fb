import { Type } from '@sinclair/typebox';
import { Settings } from '../../mocks/settings.ts';
import { ChannelAddress, type Route, route } from './route.ts';

export const CHANNEL_ROUTES: Route[] = [
  route({
    method: 'POST',
    url: '/api/reset',
    operationId: 'reset',
    summary: 'Return the channel to its start-up state: no mocks, no journal, start-up settings.',
    query: Type.Object({ all: Type.Optional(Type.Boolean({ description: 'Also drop what was loaded at start-up.' })) }),
    handle: ({ channel }) => channel.reset(),
  }),
  route({
    method: 'GET',
    url: '/api/settings',
    operationId: 'getSettings',
    summary: "Read the channel's settings.",
    result: Settings,
    handle: ({ scope }) => scope.settings,
  }),
  route({
    method: 'PATCH',
    url: '/api/settings',
    operationId: 'changeSettings',
    summary: "Change some of the channel's settings, until the next reset.",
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
    result: Type.Object({ channels: Type.Array(ChannelAddress) }),
    handle: ({ site }) => ({ channels: site.channels }),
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
