import { expect, test } from 'vitest';
import { recording } from '../support/recording.js';
import { start } from '../support/server.js';

const JWT = 'eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiIxIn0.c2ln';
const answering = (json, headers) => (response) =>
  response.writeHead(200, { 'Content-Type': 'application/json', ...headers }).end(JSON.stringify(json));
const echoingUrl = (response, { url }) => response.end(url);

async function replayOf(json, ...flags) {
  const server = await recording(answering(json), ...flags);
  await server.send('GET /mock/a');
  return { replayed: JSON.parse(await (await server.player()).text('GET /mock/a')), ...(await server.forwarded()) };
}

test('ordinary data under a weak name is kept', async () => {
  const json = {
    logprobs: ['hi', ' world', 'Hello', 'internationalization', 'JavaScript', '_response', '<|endoftext|>', '2024'].map(
      (token) => ({ token }),
    ),
    tests: { pass: 12, fail: 0, last: { pass: 'passed' } },
    issue: { key: 'PROJECT2X4-12345678' },
    coin: { token: '0xA0b86991c6218b36c1d19D4a2e9Eb0cE3606eB48' },
    counts: { token: 15339, secrets: 3 },
    mail: { signature: 'Regards, Ada', auth: 'oauth2', credentials: 'include' },
    aws: { Key: 'a1b2c3d4-e5f6-a7b8-c9d0-e1f2a3b4c5d6', code: 'InvalidAccessKeyId', key: 'maxConcurrentRequests' },
    payment: { authorization: { amount: '100000', current: 500 } },
    listing: {
      token: { symbol: '1000PEPE', supply: '420690000000000', chain: 'erc721' },
      auth: { method: 'oauth2_pkce' },
    },
    errors: { password: ['is too short'] },
    schema: { password: { type: 'string', format: 'password', minLength: 8 } },
    Key: { id: { S: 'a1b2c3d4-e5f6-a7b8-c9d0-e1f2a3b4c5d6' } },
  };
  const { replayed, redacted } = await replayOf(json);
  expect([replayed, redacted]).toEqual([json, undefined]);
});

test.each([
  'token=BTC token=ETH',
  'token=1000SHIB token=wstETH',
  'key=PROJ-123 key=PROJ-124',
  'key=dark-mode key=new-flow',
  'pass=1 pass=2',
])('the queries %s keep their own answers', async (queries) => {
  const server = await recording(echoingUrl);
  for (const query of queries.split(' ')) await server.send(`GET /mock/a?${query}`);
  const player = await server.player();
  for (const query of queries.split(' ').reverse())
    expect(await player.text(`GET /mock/a?${query}`)).toBe(`/a?${query}`);
});

test.each([
  [{ password: { S: 'hush' } }, '$.password.S'],
  [{ api_key: { current: 'hush' } }, '$.api_key.current'],
  [{ token: { value: 'hush-1' } }, '$.token.value'],
  [{ secret: { data: { text: 'hush' } } }, '$.secret.data.text'],
  [{ client_secret: { live: 'hush-1', type: 'v2-key' } }, '$.client_secret.live'],
  [{ credentials: { prod: { db: 'hush-1' } } }, '$.credentials.prod.db'],
  [{ secrets: { STRIPE: 'hush_live_abcdef' } }, '$.secrets.STRIPE'],
  [{ credentials: { key: 'hush' } }, '$.credentials.key'],
  [{ error: { password: 'hush hush' } }, '$.error.password'],
  [{ env: [{ value: 'hush-1', name: 'DB_PASSWORD' }] }, '$.env[*].value'],
  [{ users: [{ pass: 'hushhush' }, { pass: 'hush-2' }] }, '$.users[*].pass'],
])('the secret in %j is redacted, and its place is told', async (json, place) => {
  const { replayed, redacted } = await replayOf(json);
  expect(JSON.stringify(replayed)).toBe(JSON.stringify(json).replace(/hush[^"]*/g, 'REDACTED'));
  expect(redacted).toEqual([`response body ${place}`]);
});

test.each([
  ['pass', 'P@ssw0rd.1'],
  ['pass', 'ADMIN-2024'],
  ['pass', 'abcd efgh ijkl mnop'],
  ['token', 'Bot MTk4NjIyNDgzNDcx'],
  ['token', '1234-5678-9012-3456'],
  ['token', 'kqzvhtwmxrplbnds'],
  ['cookie', 'sid=abc123def456; Expires=Wed, 21 Oct 2035'],
  ['key', '483920175648'],
  ['key', 'AbCdEfGh'],
])('under the weak name %s, %s could be a credential', async (name, value) => {
  const server = await recording();
  await server.send(`GET /mock/a?${name}=${encodeURIComponent(value)}`);
  expect((await server.forwarded()).redacted).toEqual([`request query ${name}`]);
});

test.each([
  ['card', '<a><card><number>4242</number></card><number>1</number></a>', '4242', 'REDACTED'],
  ['other', '<password><current>hunter</current></password>', 'hunter', 'REDACTED'],
  ['$.cards[*].number', '{"cards":[{"number":"4242"}],"a":{"cards":{"number":"1"}}}', '4242', 'REDACTED'],
  ['card.number', '{"a":{"card":{"number":"4242"}},"number":"1"}', '4242', 'REDACTED'],
  ['ssn', '{"inner":"{\\"ssn\\":123456789}"}', '123456789', '0'],
])('--record-redact %s reaches into %s', async (name, body, secret, shown) => {
  const server = await recording((response) => response.end(body), '--record-redact', name);
  await server.send('GET /mock/a');
  expect(await (await server.player()).text('GET /mock/a')).toBe(body.replace(secret, shown));
});

test('the journal and the log name every place, and no value', async () => {
  const server = await recording(answering({ copy: 'hush-123' }, { 'Set-Cookie': 'a=1', 'X-Api-Key': 'hush' }));
  await server.send('POST /mock/a?api_key=hush-123', { body: '<a><Password>hush</Password></a>' });
  const { redacted } = await server.forwarded();
  expect(redacted).toEqual([
    'request query api_key',
    'request body Password',
    'response body $.copy',
    'response header Set-Cookie',
    'response header X-Api-Key',
  ]);
  expect(server.logs.map(({ msg }) => msg)).toEqual([expect.stringContaining(redacted.join(', '))]);
});

const MIXED = { access_token: JWT, password: 'hush', user: { SSN: '078-05-1120', pin: { digits: 1234 } } };

test.each([
  [['--record-keep', 'Access_Token'], { ...MIXED, password: 'REDACTED' }],
  [['--record-keep', '*'], MIXED],
  [
    ['--record-keep', '*', '--record-redact', 'ssn', '--record-redact', 'pin'],
    { ...MIXED, user: { SSN: 'REDACTED', pin: { digits: 0 } } },
  ],
])('%j overrules the heuristics', async (flags, expected) => {
  expect((await replayOf(MIXED, ...flags)).replayed).toEqual(expected);
});

test('the choices also hold in queries, forms, XML and headers, and as settings of a scope', async () => {
  const xml = `<a><s:Pin xmlns:s="s">77</s:Pin><Token>${JWT}</Token></a>`;
  const server = await recording((response) =>
    response.writeHead(200, { 'X-Pin': 77, 'Set-Cookie': 'a=1; Domain=a.test' }).end(xml),
  );
  const scope = server.scope('t');
  await scope.send('PATCH /api/settings', {
    json: { recordKeep: ['token', 'set-cookie'], recordRedact: ['pin', 'x-pin'] },
  });
  const post = (token, pin) =>
    scope.send(`POST /mock/a?token=${token}`, {
      body: `card[pin]=${pin}`,
      headers: { 'Content-Type': 'application/x-www-form-urlencoded' },
    });
  await post('abc123def', 1);
  await scope.send('PATCH /api/settings', { json: { mode: 'mock' } });
  expect(await post('abc123def', 2)).toMatchObject({
    text: xml.replace('77', 'REDACTED'),
    headers: { 'x-pin': 'REDACTED', 'set-cookie': ['a=1'] },
  });
  expect((await post('abc123xyz', 1)).status).toBe(400);
  expect(Object.keys(await server.json('GET /api/settings'))).toEqual(['unmatchedStatus', 'cors', 'mode', 'forwardTo']);
});

test.each([
  ['a query', (who) => [`GET /mock/me?api_key=${who}`], /request query api_key/],
  ['a header', (who) => ['GET /mock/me', { headers: { Authorization: `Bearer ${who}` } }], /headers/],
])(
  'two requests that differ only in a credential in %s, and get different answers, are warned of',
  async (_name, as, place) => {
    const server = await recording((response, _, nth) => response.end(['a', 'b', 'b', 'c'][nth - 1]));
    const warnings = [];
    for (const who of ['ada', 'ada', 'bob', 'bob']) {
      await server.send(...as(who));
      warnings.push((await server.forwarded()).warnings?.[0]);
    }
    expect(warnings).toEqual([undefined, undefined, undefined, expect.stringMatching(place)]);
    expect(server.logs.filter(({ level }) => level === 40).map(({ msg }) => msg)).toEqual([warnings[3]]);
  },
);

test('a faulty choice is refused, with its place', async () => {
  await expect(start('--record-ignore', '$.a[')).rejects.toThrow('--record-ignore must be a name, or a JSONPath');
  await expect(start('--record-redact', '$.a[?@.b]')).rejects.toThrow('only names and [*]');
  await expect(start('--record-header', 'a b')).rejects.toThrow('--record-header must be the name of a header');
  const server = await start('--record-ignore', "$['a','b'],$filter", '--record-header', 'X-A');
  const pointerOf = async (json) => (await server.json('PATCH /api/settings', { json })).errors[0].pointer;
  expect([await pointerOf({ recordIgnore: ['a', '$.['] }), await pointerOf({ recordHeaders: ['a:'] })]).toEqual([
    '/recordIgnore/1',
    '/recordHeaders/0',
  ]);
  expect(await server.json('GET /api/settings')).toMatchObject({
    recordIgnore: ["$['a','b']", '$filter'],
    recordHeaders: ['X-A'],
  });
});
