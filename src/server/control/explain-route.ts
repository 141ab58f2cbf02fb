import { type Static, Type } from '@sinclair/typebox';
import { type Json, stringifyJson } from '../../json/value.ts';
import { Explanation, explain } from '../../mocks/explain.ts';
import { BodyTooLarge } from '../../request/decompress.ts';
import { encodeUrl } from '../../request/path.ts';
import { MockRequest, type Sent } from '../../request/request.ts';
import { HeaderValue } from '../../responses/definition.ts';
import { Invalid, parsing } from '../../schema/invalid.ts';
import { anyJson, mapOf } from '../../schema/types.ts';
import { decodeBase64 } from '../../text/base64.ts';
import { toWire } from '../../text/charset.ts';
import { TOKEN } from '../../text/token.ts';
import { mockUrlOf } from '../data/target.ts';
import { type Route, route } from './route.ts';

const Question = Type.Object({
  method: Type.String(),
  url: Type.String({ description: 'The path and query. A leading /mock is left out, and a whole URL gives the Host.' }),
  headers: Type.Optional(mapOf(HeaderValue, { type: ['object', 'null'] })),
  body: Type.Optional(anyJson('Text. Any other JSON value but null stands for its JSON text.')),
  bodyBase64: Type.Optional(Type.String()),
});

function bytesOf(body: Json, bodyBase64: string | undefined): Buffer {
  if (bodyBase64 === undefined) return Buffer.from(typeof body === 'string' ? body : stringifyJson(body));
  if (body !== '') throw Invalid.at('/bodyBase64', 'give either "body" or "bodyBase64", not both');
  return parsing('/bodyBase64', 'not valid base64', () => decodeBase64(bodyBase64));
}

function sentOf({ method, url, headers, body, bodyBase64 }: Static<typeof Question>): Sent {
  if (!TOKEN.test(method)) throw Invalid.at('/method', 'must be one method, such as GET');
  const [, host, rest = ''] = /^(?:https?:\/\/([^/?#]*))?([^#]*)/i.exec(url) ?? [];
  const target = encodeUrl(rest.startsWith('/') ? rest : `/${rest}`);
  const lines = Object.entries(headers ?? {}).flatMap(([name, values]) =>
    [values].flat().map((value) => [name, toWire(String(value).trim())]),
  );
  if (host && !lines.some(([name]) => name?.toLowerCase() === 'host')) lines.push(['host', host]);
  return { method, url: mockUrlOf(target) ?? target, rawHeaders: lines.flat(), body: bytesOf(body ?? '', bodyBase64) };
}

export const EXPLAIN_ROUTE: Route = route({
  method: 'POST',
  url: '/api/explain',
  operationId: 'explain',
  summary: 'Tell which mock would answer a request, and why each other one would not. Nothing is counted.',
  body: Question,
  result: Explanation,
  handle({ body, scope, site: { config } }) {
    const sent = sentOf(body);
    if (sent.body.length > config.maxBody) throw new BodyTooLarge();
    return explain(scope, new MockRequest(sent, config.maxBody));
  },
});
