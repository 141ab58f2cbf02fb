import { execFile } from 'node:child_process';
import { generateKeyPairSync, webcrypto, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { connect as connectHttp2 } from 'node:http2';
import { join } from 'node:path';
import { connect } from 'node:tls';
import { promisify } from 'node:util';
import { ProxyAgent, request } from 'undici';
import { expect, onTestFinished, test } from 'vitest';
import { CertificateAuthority } from '../../src/server/tls/authority.ts';
import { createCa } from '../../src/server/tls/certificates.ts';
import { folder } from '../support/folder.js';
import { client, start } from '../support/server.js';
import { CLOSE, exchange, head, open } from '../support/socket.js';
import { upstream } from '../support/upstream.js';

const BASE_URL = { template: true, content: '{{request.baseUrl}} {{request.url}}' };

async function withPorts(...flags) {
  const server = await start('--direct-port', '0', '--tls-port', '0', ...flags);
  const [{ directPort, tlsPort, tlsUrl }] = (await server.json('GET /api/channels')).channels;
  const ca = await server.text('GET /api/ca.pem');
  const options = ['-sS', '-m', '4', '--noproxy', '', '--cacert', join(folder({ ca }), 'ca')];
  const curl = async (...args) =>
    (await promisify(execFile)('curl', [...options, ...args], { env: { PATH: process.env.PATH } })).stdout;
  return { ...server, direct: client(directPort), tlsPort, tlsUrl, ca, curl, proxy: `http://127.0.0.1:${server.port}` };
}

/** One connection. Its function gives what came back on a stream, and how that ended. */
function http2({ tlsUrl, ca }) {
  const session = connectHttp2(tlsUrl, { ca });
  onTestFinished(() => session.destroy());
  return (headers, body, onData = () => {}) =>
    new Promise((resolve) => {
      const stream = session.request(headers).on('error', () => {});
      const got = { text: '' };
      stream.on('response', (answer) => Object.assign(got, { headers: answer }));
      stream.on('data', (chunk) => onData(Object.assign(got, { text: got.text + chunk })));
      stream.on('close', () => resolve({ ...got, code: stream.rstCode }));
      if (body) stream.end(body);
    });
}

test('the direct port has no prefix and no control API, but has scopes', async () => {
  const { direct, ...server } = await withPorts();
  await server.scope('t').mock('a', { route: '/*', response: BASE_URL });
  expect(await direct.text('POST /api/reset')).toMatch(/^mock not matched/);
  expect(await direct.text('GET /scope/t/mock/a?b')).toBe(`http://127.0.0.1:${direct.port}/scope/t /mock/a?b`);
  expect(await direct.status('GET /a', { headers: { 'X-Mock-Scope': 't' } })).toBe(200);
  expect(await direct.text('GET /a', { headers: { host: 'a/b' } })).toContain('valid Host');
});

test.each([
  ['https://pay.test', 'GET /mock/a', 'other.test', true],
  ['https://pay.test', 'GET /a', 'localhost:1', true],
  ['https://pay.test', 'GET /a', '[::1]', true],
  ['https://pay.test', 'GET /a', 'PAY.test.:8443', true],
  ['https://pay.test', 'GET /a', 'other.test', false],
  ['https://pay.test:9', 'GET /a', 'pay.test', false],
  ['pay.test:443', 'GET http://pay.test/a', 'other.test', true],
  ['https://pay.test', 'GET http://pay.test:81/a', 'pay.test', false],
  ['https://pay.test', 'GET http://localhost/a', 'localhost', false],
  ['http://127.0.0.1:9', 'GET http://127.0.0.1:9/a', 'localhost', true],
])('the origin %s, for %s with the Host %s: %s', async (origin, line, host, holds) => {
  const server = await withPorts();
  await server.mock('a', { route: '/a', origin });
  // Enough rivals that the router indexes by origin.
  for (let i = 0; i < 9; i++) await server.mock(`r${i}`, { route: '/a', origin: `r${i}.test`, priority: -1 });
  const text = await (line === 'GET /a' ? server.direct : server).text(line, { headers: { host } });
  expect(text).toMatch(holds ? /^a$/ : /origin\n +expected/);
});

test('an origin counts as a condition, and has no path', async () => {
  const server = await start();
  await server.mock('one', { route: '/a', origin: 'https://a.test' });
  expect(await server.mock('any', { route: '/a' })).toBeUndefined();
  expect([await server.text('GET http://a.test/a'), await server.text('GET http://b.test/a')]).toEqual(['one', 'any']);
  expect((await server.json('POST /api/explain', { json: { method: 'GET', url: 'https://b.test/a' } })).winner).toBe(
    'any',
  );
  expect(await server.refusal({ route: '/a', origin: 'https://a.test/v1', response: {} })).toMatch(
    /^\/origin: .*"route"/,
  );
});

test('a proxied request is matched on its whole path, and never reaches the control API', async () => {
  const server = await withPorts();
  await server.mock('a', { route: '/*', matchRule: { type: 'hostEquals', value: 'a.test' }, response: BASE_URL });
  expect(await server.text('GET http://a.test/scope/t/mock/a')).toBe('http://a.test /scope/t/mock/a');
  expect(await server.text('GET http://a.test?b')).toBe('http://a.test /?b');
  for (const flags of [[], ['--proxytunnel']]) {
    expect(await server.curl(...flags, '-x', server.proxy, '-XPOST', `${server.proxy}/api/reset`)).toMatch(
      /^mock not matched/,
    );
  }
  expect(await server.curl('--http1.1', '-X', 'FOO', '-x', server.proxy, 'https://a.test:8/api/reset')).toBe(
    'https://a.test:8 /api/reset',
  );
  expect((await server.json('GET /api/requests')).requests.at(-1)).toMatchObject({
    origin: 'https://a.test:8',
    method: 'FOO',
  });
  const sentAhead = await exchange(
    server.port,
    head('CONNECT a.test:80') + head('GET /b', CLOSE).replace('localhost', 'a.test'),
  );
  expect(sentAhead).toMatch(/^HTTP\/1.1 200 .*http:\/\/a.test \/b$/s);
});

test.each([
  'https://a.test',
  'https://10.1.2.3:8443',
  'https://[fd00::1]',
  `https://${'long.'.repeat(15)}under_score.test`,
])('a tunnel to %s gets a certificate that curl and undici accept', async (origin) => {
  const server = await withPorts();
  await server.mock('a', { route: '/a', origin });
  expect(await server.curl('-x', server.proxy, '-w', ' %{http_version}', `${origin}/a`)).toBe('a 2');
  const dispatcher = new ProxyAgent({ uri: server.proxy, requestTls: { ca: server.ca } });
  onTestFinished(() => dispatcher.destroy());
  if (origin.endsWith('test')) expect(await (await request(`${origin}/a`, { dispatcher })).body.text()).toBe('a');
});

test('HTTP/2 carries bodies, cookies and repeated headers, and leaves out what it forbids', async () => {
  const server = await withPorts();
  const headers = { 'Set-Cookie': ['a=1', 'b=2'], Connection: 'close', ETag: ['"a"', '"b"'] };
  await server.mock('a', { route: '/a', response: { ...BASE_URL, statusMessage: 'Fine', headers } });
  await server.mock('none', { route: '/none', response: { statusCode: 204, delayMs: 1, bytesPerSecond: 9 } });
  const send = http2(server);
  const answer = await send({ ':method': 'POST', ':path': '/a', cookie: ['c=1', 'd=2'] }, 'sent');
  expect(answer).toMatchObject({
    text: `${server.tlsUrl} /a`,
    headers: { 'set-cookie': ['a=1', 'b=2'], etag: '"a", "b"' },
    code: 0,
  });
  const [entry] = (await server.json('GET /api/requests')).requests;
  expect([entry.body, entry.headers]).toEqual(['sent', { host: server.tlsUrl.slice(8), cookie: 'c=1; d=2' }]);
  expect(await send({ ':method': 'HEAD', ':path': '/a' })).toMatchObject({
    text: '',
    headers: { ':status': 200 },
    code: 0,
  });
  expect(await send({ ':path': '/none' })).toMatchObject({ headers: { ':status': 204 }, code: 0 });
});

test('HTTP/2 takes expectations, raw UTF-8 and odd statuses, and refuses tunnels', async () => {
  const server = await withPorts();
  const send = http2(server);
  await server.mock('a', { route: '/café' });
  for (const statusCode of [205, 600])
    await server.mock(`s${statusCode}`, { route: `/${statusCode}`, response: { statusCode, content: 'a' } });
  for (const expectation of ['100-Continue', 'other']) {
    expect((await send({ ':method': 'POST', ':path': '/caf\xc3\xa9', expect: expectation }, 'b')).text).toBe('a');
  }
  expect(await send({ ':path': '/205' })).toMatchObject({ headers: { ':status': 205 }, code: 0 });
  expect((await send({ ':path': '/600' })).text).toContain('HTTP/2 has no status 600');
  expect((await send({ ':method': 'CONNECT', ':authority': 'a.test:443' }, 'b')).headers[':status']).toBe(400);
});

test('in HTTP/2 a fault breaks its own stream alone, and a reset aborts a stream that flows', async () => {
  const server = await withPorts();
  const send = http2(server);
  await server.mock('flow', {
    route: '/flow',
    response: { chunks: [{ content: 'one' }, { content: 'two', delayMs: 60_000 }] },
  });
  let flowing;
  await new Promise((resolve) => {
    flowing = send({ ':path': '/flow' }, undefined, resolve);
  });
  for (const [fault, code] of Object.entries({ reset: 2, close: 8, garbage: 1, truncate: 2 })) {
    await server.mock('a', { route: '/a', response: { fault, content: '1234', delayMs: 5 } });
    const answer = await send({ ':path': '/a' });
    expect([answer.code, answer.headers?.['content-length']], fault).toEqual([
      code,
      fault === 'truncate' ? '4' : undefined,
    ]);
  }
  expect(await server.replicas[0].text('GET /api/metrics')).toMatch(/responses_in_flight\S* 1\n/);
  await server.send('POST /api/reset');
  expect(await flowing).toMatchObject({ text: 'one', code: 2 });
});

test.each([
  ['reset', 56],
  ['close', 52],
  ['truncate', 18],
])('over TLS and HTTP/1.1, the fault %s gives curl the code %i', async (fault, code) => {
  const server = await withPorts();
  await server.mock('a', { route: '/a', response: { fault, content: '1234' } });
  await expect(server.curl('--http1.1', `${server.tlsUrl}/a`)).rejects.toMatchObject({ code });
});

test('HTTP/2 is forwarded, with a body of unknown length', async () => {
  const up = await upstream((response, { body }) => response.write(body) && setTimeout(() => response.end('!'), 20));
  const server = await withPorts('--forward-to', up.url, '--mode', 'forward');
  expect(await http2(server)({ ':method': 'POST', ':path': '/a' }, 'sent')).toMatchObject({ text: 'sent!', code: 0 });
});

test('a client on the wrong protocol, or without the CA, is told so', async () => {
  const server = await withPorts();
  expect(await client(server.tlsPort).text('GET /a')).toContain('Use https://');
  await once(connect({ port: server.tlsPort, host: '127.0.0.1', servername: 'a.test' }), 'error');
  await expect
    .poll(() => server.logs.at(-1))
    .toMatchObject({ host: 'a.test', msg: expect.stringContaining('/api/ca.pem') });
  const broken = await open(server.tlsPort);
  broken.write('\x16 this is no handshake');
  await broken.closed;
});

async function rsaCa(name = 'Own', issuer = undefined) {
  const x509 = await import('@peculiar/x509');
  const algorithm = { name: 'RSASSA-PKCS1-v1_5', hash: 'SHA-256' };
  const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const load = (key, type, usage) =>
    webcrypto.subtle.importKey(type, key.export({ type, format: 'der' }), algorithm, true, [usage]);
  const keys = {
    publicKey: await load(publicKey, 'spki', 'verify'),
    privateKey: await load(privateKey, 'pkcs8', 'sign'),
  };
  const subject = `CN=${name}, O=Café`;
  const extensions = [new x509.BasicConstraintsExtension(true)];
  const cert = await x509.X509CertificateGenerator.create({
    subject,
    issuer: issuer?.subject ?? subject,
    publicKey: keys.publicKey,
    signingKey: (issuer?.keys ?? keys).privateKey,
    extensions,
    signingAlgorithm: algorithm,
  });
  return { cert: cert.toString('pem'), key: privateKey.export({ type: 'pkcs1', format: 'pem' }), subject, keys };
}

test.each([createCa, rsaCa])(
  'a given CA signs, and its key is not served even if it shares the file: %#',
  async (make) => {
    const { cert, key } = await make();
    const both = join(folder({ both: `\ufeff${key}\n${cert}`.replaceAll('\n', '\r\n') }), 'both');
    const server = await withPorts('--ca-cert', both, '--ca-key', both);
    expect(server.ca).toBe(new X509Certificate(cert).toString());
    await server.mock('a', { route: '/a' });
    expect(await server.curl(`${server.tlsUrl}/a`)).toBe('a');
  },
);

test('the whole chain of a given CA is served, in whatever order its file has it', async () => {
  const root = await rsaCa();
  const one = await rsaCa('one', root);
  const two = await rsaCa('two', one);
  const files = folder({ chain: [root, two, one].map(({ cert }) => cert).join('\n'), key: two.key });
  const server = await withPorts('--ca-cert', join(files, 'chain'), '--ca-key', join(files, 'key'));
  expect(server.ca).toBe([two, one, root].map(({ cert }) => new X509Certificate(cert)).join(''));
  const socket = connect({ port: server.tlsPort, host: '127.0.0.1', ca: root.cert });
  await once(socket, 'secureConnect');
  expect(socket.destroy().authorized).toBe(true);
});

test("the CA's key stays out of the log", async () => {
  const { cert, key } = await createCa();
  const both = join(folder({ both: `${key}\n${cert}` }), 'both');
  const server = await withPorts('--ca-cert', both, '--ca-key', both, '--log-level', 'trace');
  await server.mock('a', { route: '/a' });
  await server.curl(`${server.tlsUrl}/a`);
  await server.curl('-x', server.proxy, 'https://a.test/missed');
  await once(connect({ port: server.tlsPort, host: '127.0.0.1', servername: 'distrusting.test' }), 'error');
  await expect.poll(() => JSON.stringify(server.logs)).toContain('distrusting.test');
  for (const line of key.trim().split('\n')) expect(JSON.stringify(server.logs)).not.toContain(line);
});

test('certificates are kept for the 500 hosts that were last asked for', () => {
  // Its CA never comes, which spares the signing: the promises show what is kept.
  const authority = new CertificateAuthority(undefined, () => new Promise(() => {}));
  const contextFor = (number) => authority.contextFor([`host${number}.test`]);
  const made = Array.from({ length: 500 }, (_, number) => contextFor(number));
  expect(contextFor(0)).toBe(made[0]);
  contextFor(500);
  expect([0, 2, 1].map((number) => contextFor(number) === made[number])).toEqual([true, true, false]);
});

test('bad flags are refused with their cure', async () => {
  const [one, other] = [await createCa(), await createCa()];
  const root = folder({ cert: one.cert, key: other.key });
  const [cert, key] = [join(root, 'cert'), join(root, 'key')];
  const refusals = [
    [['--ca-cert', cert], 'together'],
    [['--ca-cert', cert, '--ca-key', key], 'not the key of'],
    [['--ca-cert', key, '--ca-key', key], 'holds a certificate'],
    [['--ca-cert', cert, `--ca-key=${one.key}`], /^--ca-key must name a file that can be read \(\w+\)$/],
    [['--channels', '2', '--direct-port', '9000', '--tls-port', '9001'], 'overlap'],
    [['--tls-port', String((await start()).port)], 'choose another with --tls-port'],
    [['--allow-forward', 'https://a.test'], 'without a scheme'],
    [['--forward-to', 'a.test'], 'must be a URL'],
  ];
  for (const [flags, message] of refusals) await expect(start(...flags)).rejects.toThrow(message);
});
