// Checks the table in docs/recipes.md of what each SDK shows when a request does not match.
import { GetObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { Octokit } from '@octokit/rest';
import OpenAI from 'openai';
import Stripe from 'stripe';
import { describe, expect, test } from 'vitest';
import { start } from '../support/server.js';

const silent = { debug() {}, info() {}, warn() {}, error() {} };
const credentials = { accessKeyId: 'test', secretAccessKey: 'test' };
const urlOf = (port) => `http://127.0.0.1:${port}`;

describe.each([
  {
    sdk: 'Stripe',
    call: (port) =>
      new Stripe('sk_test_a', { host: '127.0.0.1', port, protocol: 'http', telemetry: false }).customers.create(),
    path: '/v1/customers',
    withoutPrefix: /^There is nothing at POST \/v1\/customers\. .*\/mock prefix/,
    withoutMock: 'Invalid JSON received from the Stripe API',
  },
  {
    sdk: 'OpenAI',
    call: (port) => new OpenAI({ baseURL: `${urlOf(port)}/v1`, apiKey: 'test' }).models.list(),
    path: '/v1/models',
    withoutPrefix: /^404 There is nothing at GET \/v1\/models\. .*\/mock prefix/,
    withoutMock: 'mock not matched',
  },
  {
    sdk: 'S3',
    call: (port) =>
      new S3Client({ endpoint: urlOf(port), forcePathStyle: true, region: 'us-east-1', credentials }).send(
        new GetObjectCommand({ Bucket: 'reports', Key: 'a.txt' }),
      ),
    path: '/reports/a.txt',
    withoutPrefix: 'XML parse error',
    withoutMock: 'XML parse error',
  },
  {
    sdk: 'Octokit',
    call: (port) => new Octokit({ baseUrl: urlOf(port), log: silent }).rest.repos.get({ owner: 'a', repo: 'b' }),
    path: '/repos/a/b',
    withoutPrefix: /There is nothing at GET \/repos\/a\/b\. .*\/mock prefix/,
    withoutMock: 'mock not matched',
  },
])('$sdk', ({ call, path, withoutPrefix, withoutMock }) => {
  async function expectOneMiss(server) {
    expect(await server.json('GET /api/status')).toEqual({ done: false, pending: [], requests: 1, unmatched: 1 });
    expect((await server.json('GET /api/requests')).requests).toMatchObject([{ path, mock: null }]);
  }

  test("throws if it is given the channel's own port by mistake, and the status shows the request", async () => {
    const server = await start();
    await server.mock('all', { route: '/*', optional: true, response: { json: {} } });
    await expect(call(server.port)).rejects.toThrow(withoutPrefix);
    await expectOneMiss(server);
  });

  test('throws if no mock matches, and the status shows the request', async () => {
    const server = await start('--direct-port', '0');
    const [{ directPort }] = (await server.json('GET /api/channels')).channels;
    await expect(call(directPort)).rejects.toThrow(withoutMock);
    await expectOneMiss(server);
  });
});
