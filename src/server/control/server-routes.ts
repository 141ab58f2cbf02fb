import { Type } from '@sinclair/typebox';
import { ChannelAddress } from '../context.ts';
import { type Route, route } from './route.ts';

export const SERVER_ROUTES: Route[] = [
  route({
    method: 'GET',
    url: '/api/channels',
    operationId: 'listChannels',
    isLocal: true,
    summary: 'List every channel with its port.',
    result: Type.Object({
      channels: Type.Array(ChannelAddress),
      current: Type.String({ description: 'The one that was asked.' }),
    }),
    handle: ({ server, channel }) => ({ channels: server.channels, current: channel.name }),
  }),
  route({
    method: 'GET',
    url: '/api/ca.pem',
    operationId: 'getCaCertificate',
    summary: 'Read the certificate of the CA that signs for TLS, for clients to trust.',
    result: Type.String(),
    resultType: 'application/x-pem-file',
    handle({ server, reply }) {
      reply.type('application/x-pem-file');
      return server.authority.certificate();
    },
  }),
  route({
    method: 'GET',
    url: '/api/health',
    operationId: 'getHealth',
    summary: 'Tell whether the server is up and, with Redis, can write to it.',
    result: Type.Object({ status: Type.Literal('ok') }),
    isPublic: true,
    handle: ({ admin }) => admin.assertHealthy().then(() => ({ status: 'ok' })),
  }),
];
