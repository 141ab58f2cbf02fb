// The limits on a request to a mock.
import { brotliCompressSync, constants, deflateSync } from 'node:zlib';
import { announcedBody, bomb, endlessBody, filled, flood, GZIP, KIB, MIB, mock, nested } from './payloads.js';

const MAX_BODY = 16 * MIB;
const PACKERS = {
  gzip: bomb,
  deflate: (mebibytes) => deflateSync(Buffer.alloc(mebibytes * MIB, 'a'), { level: 1 }),
  br: (mebibytes) =>
    brotliCompressSync(Buffer.alloc(mebibytes * MIB, 'a'), { params: { [constants.BROTLI_PARAM_QUALITY]: 2 } }),
};

const packed =
  (encoding) =>
  async ({ server, under, over }) => {
    await mock(server, 'm', { matchRule: { type: 'bodyContains', value: 'aa' } });
    const headers = { 'content-encoding': encoding };
    await under(200, 'POST /mock/a', { headers, body: PACKERS[encoding](16) });
    await over(413, 'POST /mock/a', { headers, body: PACKERS[encoding](encoding === 'gzip' ? 8192 : 600) });
  };

/** Returns a trial of the largest allowed body, which a rule must parse. An undecided rule is a miss, with 400. */
const parsed =
  (matchRule, type, ...shape) =>
  async ({ server, under }) => {
    await mock(server, 'm', { matchRule });
    await under([200, 400], 'POST /mock/a', { headers: { 'content-type': type }, body: filled(MAX_BODY, ...shape) });
  };

const nestedBody =
  (matchRule, ...shape) =>
  async ({ server, under, over }) => {
    await mock(server, 'm', { matchRule });
    await under(200, 'POST /mock/a', { body: nested(512, ...shape) });
    await over(400, 'POST /mock/a', { body: nested(2_000_000, ...shape) });
  };

const IN_JSON = { type: 'jsonPathExists', expression: '$[0]' };
const IN_XML = { type: 'xpathExists', expression: '/a' };
const IN_FORM = { type: 'formExists', name: 'a' };
const PART = '--b\r\nContent-Disposition: form-data; name="a"\r\n\r\n\r\n';

export const REQUESTS = {
  async 'request body'({ server, under, over }) {
    await mock(server, 'm', { route: '/a' });
    await under(200, 'POST /mock/a', { body: Buffer.alloc(MAX_BODY) });
    await over(413, () => announcedBody(server, 'POST /mock/a'));
    await over(413, () => endlessBody(server, 'POST /mock/a'));
  },
  ...Object.fromEntries(Object.keys(PACKERS).map((encoding) => [`request body, ${encoding}`, packed(encoding)])),
  async 'request body, gzip in a miss'({ server, over }) {
    await mock(server, 'm', { route: '/b' });
    await over([400, 413], 'POST /mock/a', { headers: GZIP, body: bomb(8192) });
  },
  'request body, tiny objects': parsed(IN_JSON, 'application/json', '[', '{},', '1]'),
  'request body, exact numbers': parsed(IN_JSON, 'application/json', '[', '[1],', '1e999]'),
  'request body, tiny elements': parsed(IN_XML, 'application/xml', '<a>', '<b/>', '</a>'),
  'request body, tiny fields': parsed(IN_FORM, 'application/x-www-form-urlencoded', '', 'a=&', ''),
  'request body, tiny parts': parsed(IN_FORM, 'multipart/form-data; boundary=b', '', PART, '--b--\r\n'),
  async 'request headers'({ server, under, over }) {
    await mock(server, 'm', { route: '/a' });
    await under(200, 'GET /mock/a', { headers: { a: 'a'.repeat(63 * KIB) } });
    await under(200, `PURR /mock/a?${'a'.repeat(63 * KIB)}`);
    await over(431, () => flood(server, 'GET /mock/a HTTP/1.1\r\n', 'a: b\r\n'.repeat(KIB)));
    await over(431, () => flood(server, 'PURR /mock/', 'a'.repeat(KIB)));
  },
  'nesting, JSON in a request': nestedBody(IN_JSON, '[', '1', ']'),
  'nesting, XML in a request': nestedBody(IN_XML, '<a>', '1', '</a>'),
};
