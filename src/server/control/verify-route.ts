import { Type } from '@sinclair/typebox';
import { Verification } from '../../journal/verify/definition.ts';
import { RequestView, viewOf } from '../../journal/view.ts';
import type { Json } from '../../lib/json/value.ts';
import { jsonList } from './json-list.ts';
import { type Route, route } from './route.ts';

const count = Type.Integer({
  description: 'The requests that fit; for `inOrder`, the steps; for `done`, all requests.',
});

export const VerificationPassed = Type.Object({ ok: Type.Literal(true), count, requests: Type.Array(RequestView) });

export const VerificationFailed = Type.Object({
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
  result: VerificationPassed,
  failure: VerificationFailed,
  async handle({ body, admin, reply, warn }) {
    const { result, warnings } = await admin.verify(body as Json, reply.raw.req.socket);
    warn(warnings);
    if (result.ok) {
      const { requests, ...rest } = result;
      return jsonList(reply, 'requests', requests, (entry) => viewOf(entry, admin.scopeName), rest);
    }
    reply.code(409);
    const closest = result.closest.map(({ entry, reasons }) => ({ ...viewOf(entry, admin.scopeName), reasons }));
    return { ...result, closest };
  },
});
