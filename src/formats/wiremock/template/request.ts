import { call, listed, memberOf, NOTHING, stringCode, type Value } from './value.ts';

// What WireMock's templates see of a request, in terms of ours.

const own = (field: string): Value => ({ code: `@root.request.${field}` });
const ofBaseUrl = (regex: string): string => call('lookup', call('match', own('baseUrl').code, stringCode(regex)), '1');
const withLists = (field: string): Value => ({
  ...own(field),
  member: (name) => listed(memberOf(own(field), name).code),
});

export const BODY = own('body');

const FIELDS = new Map<string, Value>(
  Object.entries({
    method: own('method'),
    url: own('url'),
    baseUrl: own('baseUrl'),
    body: BODY,
    bodyAsBase64: { code: call('base64', BODY.code) },
    id: { code: call('uuid') },
    path: {
      code: call('formDecode', call('replace', own('path').code, '"+"', '"%2B"')),
      list: own('segments').code,
      member: (name) => memberOf(own(/^\d+$/.test(name) ? 'segments' : 'params'), name),
    },
    pathSegments: own('segments'),
    query: withLists('query'),
    headers: withLists('headers'),
    cookies: withLists('cookies'),
    scheme: { code: ofBaseUrl('^([a-z]+)') },
    host: { code: ofBaseUrl('//([^/:]+)') },
    port: { code: call('default', ofBaseUrl('//[^/]+:([0-9]+)'), '80') },
  } satisfies Record<string, Value>),
);

export const REQUEST: Value = {
  code: '@root.request',
  member(name) {
    if (/^(?:parts|multipart|clientIp)$/.test(name)) throw new Error(`request.${name} is not available`);
    return name === 'requestLine' ? REQUEST : (FIELDS.get(name) ?? NOTHING);
  },
};
