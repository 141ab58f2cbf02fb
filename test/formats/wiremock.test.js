// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are WireMock's placeholders
import { readFileSync } from 'node:fs';
import { Agent } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { folder } from '../support/folder.js';
import { importing, refusalOf } from '../support/import.js';
import { start } from '../support/server.js';
import { upstream } from '../support/upstream.js';
import { answersTo } from '../support/wiremock-cases.js';

const stub = (request, response = {}, more = {}) => ({ request, response, ...more });
const TEMPLATE = { transformers: ['response-template'] };

test.each([false, true])(
  'it answers as WireMock does (through an export: %s)',
  { timeout: 120_000 },
  async (isExported) => {
    const server = await start('--log-level', 'silent');
    // A connection for each of these thousands of requests would take most of the test's time.
    const agent = new Agent({ keepAlive: true });
    onTestFinished(() => agent.destroy());
    const replaceWith = async (options) => {
      await server.send('POST /api/reset', { agent });
      const { status, text } = await server.send('POST /api/import', { ...options, agent });
      expect(status, text).toBe(200);
    };
    const load = async (mappings) => {
      await replaceWith({ json: { mappings } });
      if (isExported) await replaceWith({ body: await server.text('GET /api/export', { agent }) });
    };
    const send = async (line, options) => {
      const { status, text } = await server.send(line.replace(' ', ' /mock'), { ...options, agent });
      return { status: text.startsWith('mock not matched') ? undefined : status, text };
    };
    expect(await answersTo(load, send)).toBe(readFileSync('test/golden/wiremock.txt', 'utf8'));
  },
);

test('the later file or import wins, and any native mock beats them all', async () => {
  const root = folder({
    'a.json': JSON.stringify(stub({ url: '/a' }, { body: 'a' })),
    'b.json': JSON.stringify([stub({}, { body: 'b' })]),
  });
  const server = await start('--mocks', root);
  expect(await server.text('GET /mock/a')).toBe('b');
  for (const request of [{ url: '/a' }, {}]) {
    await server.send('POST /api/import', { json: stub(request, { jsonBody: request }) });
    expect(await server.text('GET /mock/a')).toBe(JSON.stringify(request));
  }
  await server.send('POST /api/import', { json: stub({}, {}, { priority: -1 }) });
  await server.mock('native', { matchRule: { type: 'methodExists' } });
  expect(await server.text('GET /mock/a')).toBe('native');
});

test('body files come from __files, and may be templates or be named by one', async () => {
  const mappings = [
    stub({ url: '/plain' }, { bodyFileName: 'sub/hello.txt' }),
    stub({ url: '/rendered' }, { bodyFileName: '/sub/hello.txt', ...TEMPLATE }),
    stub({ urlPathPattern: '/users/.*' }, { bodyFileName: 'user-{{request.pathSegments.[1]}}.json', ...TEMPLATE }),
  ];
  const root = folder({
    'mappings/deep/a.json': JSON.stringify({ mappings }),
    '__files/sub/hello.txt': '{{request.method}}',
    '__files/user-1.json': '1',
    '__files/user-2.json': '{"route": 2}',
  });
  const answers = (server) =>
    Promise.all(['plain', 'rendered', 'users/1', 'users/2'].map((path) => server.text(`GET /mock/${path}`)));
  for (const server of [
    await start('--mocks', root),
    await start('--mocks', join(root, 'mappings/deep/a.json')),
    await importing({ mappings }, '--files', root),
  ]) {
    expect(await answers(server)).toEqual(['{{request.method}}', 'GET', '1', '{"route": 2}']);
    expect(await server.send('GET /mock/users/3')).toMatchObject({
      status: 500,
      text: expect.stringContaining('user-3.json'),
    });
  }
  expect(await (await start('--mocks', root, '--wiremock-templates')).text('GET /mock/plain')).toBe('GET');
  for (const more of [{}, TEMPLATE]) {
    const outside = stub({}, { bodyFileName: '../mappings/deep/a.json', ...more });
    expect(await refusalOf(outside, '--files', join(root, '__files'))).toMatch(
      /^\/response\/bodyFileName: .*outside --files/,
    );
  }
});

test('a value between the quotes of JSON is escaped', async () => {
  const server = await importing(
    stub({}, { jsonBody: { a: '{{request.query.a}}', b: '{{jsonPath request.body "$.b"}}' }, ...TEMPLATE }),
  );
  expect(JSON.parse(await server.text('POST /mock/?a=%22', { json: { b: '\n' } }))).toEqual({ a: '"', b: '\n' });
});

test('a scheme is that of the request', async () => {
  const server = await importing([
    stub({ scheme: 'http' }, { body: 'plain' }),
    stub({ scheme: 'https' }, { body: 'secure' }),
  ]);
  expect([await server.text('GET /mock/a'), await server.text('GET https://api.test/a')]).toEqual(['plain', 'secure']);
});

test("Spring Cloud Contract's stubs", async () => {
  const body = "{{{jsonpath this '$.a'}}} {{{escapejsonbody}}}";
  const server = await importing(stub({}, { body, transformers: ['response-template', 'spring-cloud-contract'] }));
  expect(await server.text('POST /mock/', { json: { a: 1 } })).toBe('1 {\\"a\\":1}');
});

test('proxying and webhooks', async () => {
  const up = await upstream();
  const proxy = { proxyBaseUrl: up.url, proxyUrlPrefixToRemove: '/v1', additionalProxyRequestHeaders: { 'X-A': 'b' } };
  const serveEventListeners = [
    { name: 'webhook', parameters: { method: 'PUT', url: `${up.url}/hook`, body: '{{originalRequest.path}}' } },
  ];
  const server = await importing(stub({}, proxy, { serveEventListeners }), '--allow-forward', up.host);
  expect(await server.text('GET /mock/v1/a')).toBe('real');
  await expect
    .poll(() => up.seen)
    .toMatchObject([
      { url: '/a', headers: { 'x-a': 'b' } },
      { method: 'PUT', body: Buffer.from('/v1/a') },
    ]);
  expect(await refusalOf(stub({}, proxy))).toMatch(/^\/response\/proxyBaseUrl: .*--allow-forward/);
});

test('a proxy and a webhook may be templates, and the allow-list judges the result', async () => {
  const [up, other] = [await upstream(), await upstream()];
  const proxy = {
    proxyBaseUrl: '{{request.headers.X-To}}/{{parameters.version}}',
    additionalProxyRequestHeaders: { 'X-Id': '{{request.id}}' },
    transformerParameters: { version: 'v2' },
    ...TEMPLATE,
  };
  const webhook = (parameters) => ({ name: 'webhook', parameters: { url: `${up.url}/hook`, ...parameters } });
  const serveEventListeners = [
    webhook({ method: '{{originalRequest.query.m}}', body: '{{originalRequest.id}}' }),
    webhook({ method: 'POST', base64Body: '/w==', delay: { type: 'fixed', milliseconds: 50 } }),
    { ...webhook({}), requestPhases: ['BEFORE_MATCH'] },
  ];
  const server = await importing(
    stub({}, proxy, { serveEventListeners }),
    '--allow-forward',
    up.host,
    '--log-level',
    'silent',
  );
  expect(await server.text('GET /mock/a?m=PUT', { headers: { 'x-to': up.url } })).toBe('real');
  const id = up.seen[0].headers['x-id'];
  await expect
    .poll(() => up.seen)
    .toMatchObject([
      { url: '/v2/a?m=PUT' },
      { method: 'PUT', body: Buffer.from(id) },
      { method: 'POST', body: Buffer.from([255]) },
    ]);
  expect(await server.text('GET /mock/a', { headers: { 'x-to': other.url } })).toContain('--allow-forward');
  expect(other.seen).toEqual([]);
});

test.each([
  [
    { fixedDelayMilliseconds: 5, delayDistribution: { type: 'uniform', lower: 1, upper: 2 } },
    { delayMs: { min: 6, max: 7 } },
  ],
  [{ delayDistribution: { type: 'lognormal', median: 100, sigma: 0.1 } }, { delayMs: { median: 100, p99: 126 } }],
  [
    { fixedDelayMilliseconds: 10, delayDistribution: { type: 'lognormal', median: 100, sigma: 0.1, maxValue: 120 } },
    { delayMs: { min: 10, median: 110, p99: 136, max: 130 } },
  ],
  [{ fixedDelayMilliseconds: 2 ** 31 - 1 }, { delayMs: 86_400_000 }],
  [{ fault: 'CONNECTION_RESET_BY_PEER', body: 'a' }, { fault: 'reset' }],
  [{ fault: 'RANDOM_DATA_THEN_CLOSE' }, { fault: 'garbage' }],
])('the response %j', async (response, expected) => {
  expect((await (await importing(stub({}, response))).json('GET /api/export')).mocks[0].response).toMatchObject(
    expected,
  );
});

test.each([
  [stub({ customMatcher: { name: 'a' } }), /^\/request\/customMatcher: /],
  [stub({ urlPathh: '/a' }), /did you mean "urlPath"/],
  [stub({ urlPattern: '/(' }), /^\/request\/urlPattern: not a valid regex/],
  [stub({ urlPattern: '/\\p{InNowhere}' }), /^\/request\/urlPattern: .*block Nowhere/],
  [stub({ headers: { a: { equalsTo: 'b' } } }), /^\/request\/headers\/a\/equalsTo: .*"equalTo"/],
  [
    stub({ bodyPatterns: [{ matchesJsonPath: '$.a[?(@.b = 1)]' }] }),
    /^\/request\/bodyPatterns\/0: not a valid JSONPath/,
  ],
  [stub({ bodyPatterns: [{ after: 'now', truncateExpected: 'soon' }] }), /first day of month/],
  [stub({ bodyPatterns: [{ equalToJson: { a: '${json-unit.matches:mine}' } }] }), /Java code/],
  [stub({}, { bodyFileName: 'a' }), /--files/],
  [stub({}, { bodyFileName: '{{request.path}}', ...TEMPLATE }), /^\/response\/bodyFileName: .*--files/],
])('%j is refused', async (json, message) => {
  expect(await refusalOf(json)).toMatch(message);
});

test('skipping loads the rest, and lists what it left', async () => {
  const server = await start();
  const body = JSON.stringify(
    { mappings: [stub({ url: '/a' }), stub({ customMatcher: { name: 'a' } }, {}, { name: 'custom' })] },
    null,
    1,
  );
  const { imported, skipped } = await server.json('POST /api/import?skipUnsupported=true', { body });
  const line = body.split('\n').findIndex((text) => text.includes('customMatcher')) + 1;
  expect([imported, skipped]).toEqual([
    1,
    [{ line, entry: 'custom', pointer: '/mappings/1/request/customMatcher', message: expect.any(String) }],
  ]);
});
