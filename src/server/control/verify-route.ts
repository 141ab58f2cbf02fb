import { Type } from '@sinclair/typebox';
import { Verification } from '../../journal/verify/definition.ts';
import { verify } from '../../journal/verify/verify.ts';
import { RequestView, viewOf } from '../../journal/view.ts';
import type { Json } from '../../lib/json/value.ts';
import { jsonList } from './json-list.ts';
import { type Route, route } from './route.ts';

const count = Type.Integer({
  description: 'The requests that fit; for `inOrder`, the steps; for `done`, all requests.',
});

export const Passed = Type.Object({ ok: Type.Literal(true), count, requests: Type.Array(RequestView) });

export const Failed = Type.Object({
  ok: Type.Literal(false),
  count,
  message: Type.String({ description: 'For people. Its wording may improve.' }),
  closest: Type.Array(
    Type.Object({ ...RequestView.properties, reasons: Type.Array(Type.String(), { description: 'How it differs.' }) }),
  ),
});

export const VERIFY_ROUTE: Route = route({
  method: 'POST',
  url: '/api/verify',
  operationId: 'verify',
  summary: 'Assert that requests came, came in order, or that everything is done.',
  body: Verification,
  checksOwnBody: true,
  result: Passed,
  failure: Failed,
  handle({ body, scope, state, reply, warn }) {
    const { socket } = reply.raw.req;
    return verify(body as Json, scope, state, socket).then((verdict) => {
      if (verdict.ok) {
        if (state.hasLost(scope.name))
          warn(['Redis has lost data since the last reset; what it held then was not counted']);
        const { requests, ...rest } = verdict;
        return jsonList(reply, 'requests', requests, (entry) => viewOf(entry, scope.name), rest);
      }
      reply.code(409);
      return {
        ...verdict,
        closest: verdict.closest.map(({ entry, reasons }) => ({ ...viewOf(entry, scope.name), reasons })),
      };
    });
  },
});
