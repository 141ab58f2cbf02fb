import { Type } from '@sinclair/typebox';
import { MAX_WAIT_MS } from '../../journal/verify/definition.ts';
import { RequestView } from '../../journal/view.ts';
import type { Json } from '../../lib/json/value.ts';
import { ResponseDefinition } from '../../responses/definition.ts';
import { jsonList } from './json-list.ts';
import { type Route, route } from './route.ts';

export const DEFERRED_ROUTES: Route[] = [
  route({
    method: 'GET',
    url: '/api/deferred',
    operationId: 'listDeferred',
    summary: 'List the requests that wait for an answer, oldest first.',
    query: Type.Object({
      mock: Type.Optional(
        Type.String({ description: "Only this mock's requests. For a mock of the channel, also those in scopes." }),
      ),
      waitMs: Type.Optional(
        Type.Integer({ minimum: 0, maximum: MAX_WAIT_MS, description: 'If none waits, wait this long for one.' }),
      ),
      after: Type.Optional(
        Type.String({
          description:
            'Only requests that began to wait after this `cursor`; start with 0. With `mock`, it is a 404 once that is replaced or deleted.',
        }),
      ),
    }),
    result: Type.Object({
      requests: Type.Array(RequestView),
      cursor: Type.Optional(Type.String({ description: 'The next value for `after`, if that was given.' })),
    }),
    async handle({ query, admin, reply }) {
      const { requests, cursor } = await admin.listDeferred(query, reply.raw.req.socket);
      return jsonList(reply, 'requests', requests, (view) => view, cursor === undefined ? undefined : { cursor });
    },
  }),
  route({
    method: 'POST',
    url: '/api/deferred/:id',
    operationId: 'answerDeferred',
    summary: 'Answer a request that waits. A request that no longer waits is a 404.',
    params: Type.Object({ id: Type.Integer({ description: "The id of the request's journal entry." }) }),
    body: ResponseDefinition,
    checksOwnBody: true,
    handle: ({ params, body, admin, warn }) => admin.answerDeferred(params.id, body as Json).then(warn),
  }),
];
