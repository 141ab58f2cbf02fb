import { type Static, Type } from '@sinclair/typebox';
import { type Json, textOrJson } from '../../lib/json/value.ts';
import { anyJson } from '../../lib/schema/types.ts';
import { parsing, ValidationError } from '../../lib/schema/validation-error.ts';
import { decodeBase64 } from '../../lib/text/base64.ts';
import { toWire } from '../../lib/text/charset.ts';
import { TOKEN } from '../../lib/text/token.ts';
import { Explanation } from '../../mocks/explain.ts';
import { hostOf, unproxiedAddress } from '../../request/address.ts';
import { encodeUrl } from '../../request/path.ts';
import type { RawRequest } from '../../request/request.ts';
import { HeadersDefinition } from '../../responses/headers.ts';
import { mockUrlOf } from '../http/target.ts';
import { type Route, route } from './route.ts';

const RequestDescription = Type.Object({
  method: Type.String(),
  url: Type.String({
    description: 'The path and query. A leading /mock is left out, and any other whole URL counts as proxied.',
  }),
  headers: Type.Optional(HeadersDefinition),
  body: Type.Optional(anyJson('Text. Any other JSON value but null stands for its JSON text.')),
  bodyBase64: Type.Optional(Type.String()),
});

function bodyOf(body: Json, bodyBase64: string | undefined): Buffer {
  if (bodyBase64 === undefined) return Buffer.from(textOrJson(body));
  if (body !== '') throw ValidationError.at('/bodyBase64', 'give either "body" or "bodyBase64", not both');
  return parsing('/bodyBase64', 'not valid base64', () => decodeBase64(bodyBase64));
}

function rawRequestOf({ method, url, headers, body, bodyBase64 }: Static<typeof RequestDescription>): RawRequest {
  if (!TOKEN.test(method)) throw ValidationError.at('/method', 'must be one method, such as GET');
  const [, scheme = 'http', host, rest = ''] = /^(?:(https?):\/\/([^/?#]*))?([^#]*)/i.exec(url) ?? [];
  const target = encodeUrl(rest.startsWith('/') ? rest : `/${rest}`);
  const lines = Object.entries(headers ?? {}).flatMap(([name, values]) =>
    [values].flat().map((value) => [name, toWire(String(value).trim())]),
  );
  const header = lines.find(([name]) => name?.toLowerCase() === 'host')?.[1];
  if (host && header === undefined) lines.push(['host', host]);
  const underMock = mockUrlOf(target);
  const addressee = underMock === undefined ? hostOf(scheme, host ?? header ?? '') : undefined;
  const address = addressee && (host ? { ...addressee, isProxied: true } : unproxiedAddress(addressee));
  return { method, url: underMock ?? target, rawHeaders: lines.flat(), body: bodyOf(body ?? '', bodyBase64), address };
}

export const EXPLAIN_ROUTE: Route = route({
  method: 'POST',
  url: '/api/explain',
  operationId: 'explain',
  summary: 'Tell which mock would answer a request, and why each other one would not. Nothing is counted.',
  body: RequestDescription,
  result: Explanation,
  handle: ({ body, admin }) => admin.explain(rawRequestOf(body)),
});
