import { expect, test } from 'vitest';
import { importing, refusalOf } from '../support/import.js';
import { checkNockCase, NOCK_CASES, SCOPE } from '../support/nock-cases.js';

const entry = (more) => ({ scope: SCOPE, method: 'GET', path: '/a', ...more });

test.each(NOCK_CASES)('%s', async (_name, fixtures, requests) => {
  const server = await importing(fixtures);
  const send = async (method, url, options) => {
    const answer = await server.send(`${method} ${url}`, options);
    return answer.text.startsWith('mock not matched') ? null : answer;
  };
  await checkNockCase(expect, send, requests);
  expect((await server.json('GET /api/status')).pending).toEqual([]);
});

test('what described the transport is neither matched nor replayed', async () => {
  const reqheaders = { host: 'old.test', 'content-length': 9, 'accept-encoding': 'br' };
  const headers = { 'content-length': 99, 'transfer-encoding': 'chunked', 'content-encoding': 'gzip', 'x-a': 1 };
  const server = await importing([entry({ reqheaders, headers, response: 'plain' })]);
  const answer = await server.send('GET /mock/a');
  expect([
    answer.text,
    answer.headers['content-length'],
    answer.headers['content-encoding'],
    answer.headers['x-a'],
  ]).toEqual(['plain', '5', undefined, '1']);
  expect(server.warnings).toEqual([expect.stringContaining('/0/response: it is not gzip')]);
});

test.each([
  [{ filteringPath: 'a' }, /^\/0\/filteringPath/],
  [{ options: { allowUnmocked: true } }, /"forward"/],
  [{ scope: `${SCOPE}:81`, port: 82 }, /^\/0\/port/],
  [{ rawHeaders: ['a'] }, /a value for each name/],
  [{ response: 'zz', responseIsBinary: true }, /must be hex/],
])('%j is refused', async (more, message) => {
  expect(await refusalOf([entry(more)])).toMatch(message);
});
