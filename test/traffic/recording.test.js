import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliCompressSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { isSecret } from '../../src/outbound/recording/secret-names.ts';
import { folder } from '../support/folder.js';
import { recording } from '../support/recording.js';
import { start } from '../support/server.js';
import { head, open } from '../support/socket.js';

const JSON_TYPE = { 'Content-Type': 'application/json' };
const FORM = { 'Content-Type': 'application/x-www-form-urlencoded' };

const multipart = (boundary, text, password = 'hush-1') => ({
  headers: { 'Content-Type': `multipart/form-data; boundary=${boundary}` },
  body: [`name="f"; filename="a.txt"\r\n\r\n${text}`, `name="password"\r\n\r\n${password}`]
    .map((part) => `--${boundary}\r\nContent-Disposition: form-data; ${part}\r\n`)
    .join('')
    .concat(`--${boundary}--`),
});

test('requests are told apart by method, path, query and body, and no other request matches', async () => {
  const server = await recording((response, _, nth) => response.end(String(nth)));
  const requests = [
    ['GET /mock/a'],
    ['GET /mock/a/'],
    ['GET /mock/A'],
    ['GET /mock/:a/*'],
    ['GET /mock/a?x=1'],
    ['GET /mock/a?x=1&x=2'],
    ['GET /mock/a?page_token=1'],
    ['GET /mock/a?page_token=2'],
    ['POST /mock/a'],
    ['POST /mock/a', { body: '{"n":9007199254740993}' }],
    ['POST /mock/a', { body: '{"n":9007199254740992}' }],
    ['POST /mock/a', { body: 'x=1', headers: FORM }],
    ['POST /mock/a', { body: 'text' }],
    ['POST /mock/a', { body: Buffer.from([255]) }],
    ['POST /mock/a', { body: Buffer.from([254]) }],
    ['POST /mock/a', multipart('b', 'one')],
  ];
  for (const request of requests) await server.send(...request);
  const player = await server.player();
  for (const [index, request] of requests.entries()) expect(await player.text(...request)).toBe(String(index + 1));
  expect(await player.text('POST /mock/a', multipart('other', 'one'))).toBe('16');
  const others = [
    ['GET /mock/a?y=1'],
    ['GET /mock/b/c'],
    ['GET /mock/a?x=1&x=3'],
    ['PUT /mock/a'],
    ['POST /mock/a', { body: 'b' }],
  ];
  others.push(['POST /mock/a', { body: 'x=1&y=2', headers: FORM }], ['POST /mock/a', multipart('b', 'two')]);
  for (const request of others) expect(await player.status(...request), request[0]).toBe(400);
});

test('differing answers become a sequence, which the same server replays', async () => {
  const server = await recording((response, { url }, nth) =>
    response.writeHead(200, { 'X-Request-Id': nth }).end(url === '/same' ? 'same' : 'aabcc'[nth - 1]),
  );
  for (const path of ['job', 'job', 'job', 'job', 'job', 'same', 'same']) await server.send(`GET /mock/${path}`);
  const [job, same] = await server.mocks();
  expect([job.responses.map(({ content }) => content).join(''), same.response.content]).toEqual(['aabc', 'same']);
  expect((await server.json('GET /api/status')).done).toBe(true);
  await server.send('PATCH /api/settings', { json: { mode: 'mock' } });
  expect([await server.text('GET /mock/job'), server.up.seen.length]).toEqual(['a', 7]);
});

test.each([
  ['{"n":1.10,"2":[],"1":9007199254740993}', JSON_TYPE, 'json'],
  ['{\n  "n": 1\n}\n', JSON_TYPE, 'content'],
  ['{"a":1,"a":2}', JSON_TYPE, 'content'],
  ['caf\xe9', { 'Content-Type': 'text/plain; charset=latin1' }, 'base64'],
])('the answer %j is kept decompressed, byte for byte', async (text, headers, field) => {
  const bytes = Buffer.from(text, 'latin1');
  const server = await recording((response) =>
    response.writeHead(200, { ...headers, 'Content-Encoding': 'br' }).end(brotliCompressSync(bytes)),
  );
  await server.send('GET /mock/a', { headers: { 'Accept-Encoding': 'zstd, br' } });
  expect(server.up.seen[0].headers['accept-encoding']).toBe('br');
  expect((await server.mocks())[0].response).toEqual({ statusCode: 200, headers, [field]: expect.anything() });
  expect((await (await server.player()).send('GET /mock/a')).bytes).toEqual(bytes);
});

test.each([
  ['a query', (secret) => [`GET /mock/a?api_key=${secret}&next=/b?token=${secret}&n=1`]],
  [
    'headers',
    (secret) => ['GET /mock/a?n=1', { headers: { Authorization: `Token ${secret}`, Cookie: `sid=${secret}c` } }],
  ],
  ['JSON', (secret) => ['POST /mock/a', { json: { copy: secret, users: [{ newPassword: secret, n: 1 }] } }]],
  ['a form', (secret) => ['POST /mock/a', { body: `client_secret=${secret}&n=1`, headers: FORM }]],
  ['multipart', (secret) => ['POST /mock/a', multipart('b', 'n=1', secret)]],
  [
    'XML',
    (secret) => ['POST /mock/a', { body: `<a apiKey="${secret}k"><s:Password t="x">${secret}</s:Password>n=1</a>` }],
  ],
])(
  'a credential in %s is left out, also where it is echoed, and any other takes its place',
  async (_name, requestWith) => {
    const server = await recording((response, { url, headers, body }) =>
      response
        .writeHead(200, { ...JSON_TYPE, 'Set-Cookie': 'a=hush-2', 'X-Auth-Token': 'hush-3', Link: `<${url}>` })
        .end(
          JSON.stringify(
            {
              echo: [url, headers.authorization, headers.cookie, String(body)],
              refresh_token: 'hush-4',
              token_type: 'a',
            },
            null,
            1,
          ),
        ),
    );
    expect(await server.text(...requestWith('hush-1'))).toMatch(/hush-1.*hush-4/s);
    expect(await server.exported()).not.toContain('hush');
    const player = await server.player();
    expect(JSON.parse(await player.text(...requestWith('other')))).toMatchObject({
      refresh_token: 'REDACTED',
      token_type: 'a',
    });
    const [line, options] = requestWith('other');
    const changed = JSON.parse(JSON.stringify([line, options ?? {}]).replace(/(n=|"n":)1/, '$12'));
    expect(await player.status(...changed)).toBe(400);
  },
);

const NAMED = 'a1b2c3d4e5f6g7h8';

test.each([
  [`<Password><Value>${NAMED}</Value></Password>`],
  [`<PrivateKey><![CDATA[a<\n${NAMED}]]></PrivateKey>`],
  [`<meta name="csrf-token" content="${NAMED}">`],
  [`{"query":"mutation { login(password: \\"${NAMED}\\") }"}`],
  [`{"inner":"{\\"password\\":\\"a\\\\\\"${NAMED}\\"}"}`],
  [`{"tokens":{"access":"${NAMED}"},"env":[{"name":"DB_PASSWORD","value":"${NAMED}x"}]}`],
  [`go to /cb?state=1#access_token=${NAMED} or /a%3Fapi_key%3D${NAMED}x%26b`],
  [`a: 1\nsecret: "b ${NAMED}"`],
  [`-----BEGIN PRIVATE KEY-----\n${NAMED}\n-----END PRIVATE KEY-----`],
  [`<a>${'<b>1</b>'.repeat(50_000)}<Password>${NAMED}</Password></a>`],
])('the credential in shape %# is left out of a request and an answer', async (body) => {
  const server = await recording((response) => response.end(body));
  await server.send('POST /mock/a', { body });
  expect(await server.exported()).not.toContain(NAMED);
  const player = await server.player();
  expect(await player.status('POST /mock/a', { body: body.replaceAll(NAMED, 'other') })).toBe(200);
  expect(await player.status('POST /mock/a', { body: `${body} more` })).toBe(400);
});

test.each(['request', 'answer'])('JSON that is too deep to search in its %s is not recorded', async (place) => {
  const deep = `${'['.repeat(600)}{"name":"DB_PASSWORD","value":"${NAMED}"}${']'.repeat(600)}`;
  const server = await recording((response) => response.end(place === 'answer' ? deep : ''));
  expect(await server.status('POST /mock/a', { body: place === 'request' ? deep : '' })).toBe(200);
  expect(await server.mocks()).toEqual([]);
  const { requests } = await server.json('GET /api/requests');
  expect(requests[0].forwarded.notRecorded).toMatch(/credentials.*512 levels/);
});

test('what only looks like a credential is kept, and tells requests apart', async () => {
  const answer = '{"resetPassword":{"message":"done"},"Key":"reports/2024/jan.csv","key":"new-checkout-flow"}';
  const server = await recording((response, _, nth) => response.writeHead(200, { 'X-Nth': nth }).end(answer));
  const requests = [
    ['GET /mock/a?key=color'],
    ['GET /mock/a?key=size'],
    ['GET /mock/a?q=REDACTED'],
    ['POST /mock/a', { json: { key: 'beta' } }],
    ['POST /mock/a', { json: { key: NAMED } }],
    ['POST /mock/a', { json: { url: '/b?token=abc' } }],
    ['POST /mock/a', { headers: { 'X-Amz-Target': 'Get' }, json: {} }],
    ['POST /mock/a', { headers: { 'X-Amz-Target': 'Delete' }, json: {} }],
    ...['\xfe', '\xff']
      .map((byte) => multipart('b', byte))
      .map(({ headers, body }) => ['POST /mock/a', { headers, body: Buffer.from(body, 'latin1') }]),
  ];
  for (const request of requests) await server.send(...request);
  const player = await server.player();
  for (const [index, request] of requests.entries()) {
    expect(await player.send(...request)).toMatchObject({ headers: { 'x-nth': String(index + 1) }, text: answer });
  }
  expect(await player.status('GET /mock/a?q=other')).toBe(400);
  expect(await player.status('POST /mock/a', { json: { url: '/b?token=abc&delete=all' } })).toBe(400);
});

test('a stream is recorded though its client leaves at the last event', async () => {
  const server = await recording(
    (response) => response.write('data: [DONE]\n\n') && setTimeout(() => response.end(), 200),
  );
  const client = await open(server.port);
  client.write(head('GET /mock/chat'));
  await client.until(/DONE/);
  client.socket.destroy();
  await expect.poll(server.mocks).toMatchObject([{ response: { content: 'data: [DONE]\n\n' } }]);
});

test('a body without a length that ends in a reset is not whole', async () => {
  const server = await recording(
    ({ socket }) =>
      socket.write('HTTP/1.1 200 OK\r\nConnection: close\r\n\r\nhalf') &&
      setTimeout(() => socket.resetAndDestroy(), 100),
  );
  await expect(server.send('GET /mock/a')).rejects.toThrow();
  expect(await server.mocks()).toEqual([]);
});

test('which names hold credentials', () => {
  const secret =
    'password user[passwd] apiKey X-API-KEY access_token clientSecret accesstoken X-Amz-Signature password_confirmation';
  const plain = 'author keyword token_type max_tokens nextPageToken Idempotency-Key sort_key passenger key secretary';
  expect(`${secret} ${plain}`.split(' ').filter((name) => isSecret(name, 'A-1'))).toEqual(secret.split(' '));
});

test('a recorded redirect leads to the server that replays it, and its body is no template', async () => {
  const server = await recording((response) => response.writeHead(302, { Location: `${server.up.url}/b` }).end('{{a'));
  await server.send('GET /mock/a');
  const player = await server.player();
  expect(await player.send('GET /mock/a')).toMatchObject({
    headers: { location: `http://127.0.0.1:${player.port}/mock/b` },
    text: '{{a',
  });
});

test('a 304 only answers its own condition, and a proxied recording only its own host', async () => {
  const server = await recording((response, { headers }) =>
    response.writeHead(...(headers['if-none-match'] ? [304, { 'Content-Length': 9 }] : [200])).end(),
  );
  await server.send('GET http://a.test/a');
  await server.send('GET http://a.test/a', { headers: { 'If-None-Match': '"1"' } });
  expect(await server.mocks()).toHaveLength(2);
  const player = await server.player();
  const statuses = ['a', 'a', 'b'].map((name) => player.status(`GET http://${name}.test/a`));
  expect(await Promise.all(statuses)).toEqual([200, 200, 400]);
});

test('what failed or is too large is passed on, and not recorded', async () => {
  const server = await recording(
    (response, { url }) => {
      if (url === '/large') response.end('x'.repeat(300_000));
      else if (url === '/cut') response.writeHead(200, { 'Content-Length': 9 }).write('half', () => response.destroy());
      else response.destroy();
    },
    '--max-body',
    '100KiB',
  );
  expect((await server.text('GET /mock/large')).length).toBe(300_000);
  expect(await server.status('GET /mock/dead')).toBe(502);
  expect(await server.status('GET /mock/cut').catch(() => 502)).toBe(502);
  expect(await server.mocks()).toEqual([]);
  expect((await server.json('GET /api/requests')).requests[0].forwarded.notRecorded).toContain('--max-body');
});

test('a file is whole by the time that its client has the answer, and has the same name in every run', async () => {
  const roots = [folder(), folder()];
  for (const root of roots) {
    const server = await recording(
      (response) => response.end('x'.repeat(500_000)),
      '--record-to',
      root,
      '--channels',
      'a,b',
    );
    await server.send(`GET /mock/users/7?token=${server.port}`);
    const [name] = readdirSync(join(root, 'a'));
    expect(name).toMatch(/^get-users-7-\w{12}\.json$/);
    expect(JSON.parse(readFileSync(join(root, 'a', name))).mocks).toEqual(await server.mocks());
  }
  expect(readdirSync(roots[0], { recursive: true })).toEqual(readdirSync(roots[1], { recursive: true }));
});

test('a folder that cannot be written to is reported, at the start and later', async () => {
  const path = join(folder(), 'out');
  const server = await recording(undefined, '--record-to', path);
  rmSync(path, { recursive: true });
  writeFileSync(path, '');
  expect(await server.text('GET /mock/a')).toBe('real');
  expect(server.logs.at(-1).msg).toMatch(/not recorded: .*cannot be written/);
  await expect(start('--record-to', path)).rejects.toThrow('--record-to must be a folder');
});
