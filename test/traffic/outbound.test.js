import { X509Certificate } from 'node:crypto';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { connect, createServer as createRawServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { createCa, issuerOf } from '../../src/server/tls/certificates.ts';
import { folder } from '../support/folder.js';
import { start } from '../support/server.js';
import { listening, upstream } from '../support/upstream.js';

const forwardingTo = async (up, ...flags) =>
  (await start('--mode', 'forward', '--forward-to', up.url, ...flags)).replicas[0];
const certificateFor = async (name) => (await issuerOf(await createCa()))([name]);

function rawUpstream(onConnection) {
  return listening(
    createRawServer((socket) => {
      onTestFinished(() => socket.destroy());
      onConnection(socket.on('error', () => {}));
    }),
  );
}

/** Answers the first request of each connection with the length of its body, and ends the connection at the second. */
function closingUpstream(how, connectionCount = 1) {
  const used = new Set();
  return listening(
    createServer(async (request, response) => {
      if (used.has(request.socket)) return request.socket[how]();
      used.add(request.socket);
      // The first answers wait for each other, so that each has a connection of its own.
      while (used.size < connectionCount) await sleep(5);
      response.end(String(Buffer.concat(await request.toArray()).length));
    }),
  );
}

test.each([
  ['GET', 'destroy', 0],
  ['DELETE', 'resetAndDestroy', 3],
  ['PUT', 'destroy', 300_000],
])('%s is sent again when its kept connection meets %s', async (method, how, length) => {
  const server = await forwardingTo(await closingUpstream(how, 3));
  // Several connections are kept, and the second try must not take another of them.
  await Promise.all([1, 2, 3].map(() => server.send('GET /mock/a')));
  expect(await server.text(`${method} /mock/a`, { body: 'x'.repeat(length) })).toBe(String(length));
  expect((await server.json('GET /api/requests')).requests.at(-1).forwarded.attempts).toBe(2);
});

test('a POST is not sent again, and nor is a request whose connection was new', async () => {
  const server = await forwardingTo(await closingUpstream('destroy'));
  await server.send('GET /mock/a');
  expect(await server.text('POST /mock/a')).toMatch(/"status":502.*closed a kept connection/);
  const dead = await upstream((response) => response.destroy());
  expect([await (await forwardingTo(dead)).status('GET /mock/a'), dead.seen.length]).toEqual([502, 1]);
});

const CONTINUE = 'HTTP/1.1 100 Continue\r\n\r\n';
const HEAD = `HTTP/1.1 200 OK\r\nContent-Length: ${CONTINUE.length}\r\n\r\n`;

test.each([
  ['in one packet with the answer', [CONTINUE + HEAD + CONTINUE]],
  ['ahead of the answer', [CONTINUE, HEAD, CONTINUE]],
  [
    'after early hints, and twice',
    [`HTTP/1.1 103 Early Hints\r\nLink: </a>\r\n\r\n${CONTINUE}`, CONTINUE, HEAD, CONTINUE],
  ],
])('an unasked 100 Continue %s is passed over, and one in a body is left alone', async (_name, packets) => {
  const up = await rawUpstream((socket) =>
    socket.setNoDelay().on('data', async () => {
      for (const packet of packets) await sleep(10, socket.write(packet));
    }),
  );
  const server = await forwardingTo(up);
  for (const method of ['GET', 'POST'])
    expect(await server.send(`${method} /mock/a`)).toMatchObject({ status: 200, text: CONTINUE });
});

test("a forward's URL and headers are templates, and the allow-list judges the result", async () => {
  const [up, other] = [await upstream(), await upstream()];
  const server = await start('--allow-forward', up.host);
  const url = 'http://{{request.headers.x-host}}/people/{{request.query.id}}';
  const forward = { url, stripPrefix: '/u', headers: { 'X-Id': '{{request.query.id}}' } };
  await server.mock('f', { route: '/u', response: { template: true, forward } });
  const send = (host, id) => server.send(`GET /mock/u?id=${id}`, { headers: { 'x-host': host } });
  await send(up.host, 'a/b%0D%0Ac');
  expect(up.seen).toMatchObject([{ url: '/people/a%2Fb%0D%0Ac?id=a/b%0D%0Ac', headers: { 'x-id': 'a/b c' } }]);
  const refusals = [await send(other.host, 1), await send(up.host, '..'), await send('', 1)];
  expect(refusals.map(({ status }) => status)).toEqual([403, 500, 500]);
  expect([up.seen.length, other.seen.length]).toEqual([1, 0]);
  expect(
    await server.refusal({ route: '/a', response: { template: true, forward: `${other.url}/{{now}}` } }),
  ).toContain('--allow-forward');
});

/** Answers plain requests itself, and opens tunnels to loopback. It wants the user `a` with the password `p@ss`. */
async function startProxy() {
  const seen = [];
  const admits = ({ method, url, headers, rawHeaders }) => {
    seen.push({ method, url, host: headers.host, rawHeaders });
    return headers['proxy-authorization'] === `Basic ${btoa('a:p@ss')}`;
  };
  const server = createServer((request, response) => response.writeHead(admits(request) ? 200 : 407).end('proxied'));
  server.on('connect', (request, socket) => {
    if (!admits(request)) return socket.end('HTTP/1.1 407 No\r\n\r\n');
    const onward = connect(request.url.split(':')[1], '127.0.0.1', () => socket.write('HTTP/1.1 200 OK\r\n\r\n'));
    for (const end of [socket, onward]) onTestFinished(() => end.on('error', () => {}).destroy());
    socket
      .on('error', () => {})
      .pipe(onward.on('error', () => {}))
      .pipe(socket);
  });
  const proxy = await listening(server);
  return { ...proxy, seen, urlWithUser: `http://a:p%40ss@${proxy.host}` };
}

test('a proxy gets plain requests and webhooks by their whole URL, and only for allowed hosts', async () => {
  const [proxy, up, other] = [await startProxy(), await upstream(), await upstream()];
  const server = await start('--forward-proxy', proxy.urlWithUser, '--allow-forward', up.host, '--mode', 'forward');
  await server.mock('f', { route: '/a', response: { forward: up.url }, webhooks: [{ url: `${up.url}/hook` }] });
  expect(await server.text('GET /mock/a?b', { headers: { 'X-A': ['1', '2'] } })).toBe('proxied');
  expect(await server.status(`GET ${other.url}/b`)).toBe(403);
  await expect
    .poll(() => proxy.seen)
    .toMatchObject([{ url: `${up.url}/a?b`, host: up.host }, { url: `${up.url}/hook` }]);
  expect([proxy.seen[0].rawHeaders.join().includes('X-A,1,X-A,2'), up.seen]).toEqual([true, []]);
});

test('HTTPS goes through a tunnel, with the client certificate and without the password of the proxy', async () => {
  const [proxy, client] = [await startProxy(), await certificateFor('client.test')];
  const options = { ...(await certificateFor('127.0.0.1')), requestCert: true, rejectUnauthorized: false };
  const answer = ({ socket, headers }, response) =>
    response.end(`${socket.getPeerCertificate().serialNumber} ${headers['proxy-authorization']}`);
  const up = await listening(createSecureServer(options, answer), 'https');
  const files = folder(client);
  const identity = ['--forward-cert', join(files, 'cert'), '--forward-key', join(files, 'key')];
  for (const flags of [[], ['--forward-proxy', proxy.urlWithUser]]) {
    const server = await start('--allow-forward', up.host, ...identity, ...flags);
    await server.mock('f', { route: '/a', response: { forward: { url: up.url, insecure: true } } });
    await server.mock('strict', { route: '/b', response: { forward: up.url } });
    expect(await server.text('GET /mock/a')).toBe(`${new X509Certificate(client.cert).serialNumber} undefined`);
    expect(await server.text('GET /mock/b')).toContain('NODE_EXTRA_CA_CERTS');
  }
  expect(proxy.seen[0]).toMatchObject({ method: 'CONNECT', url: up.host });
});

test('an upstream that wants a client certificate is named as such', async () => {
  const options = { ...(await certificateFor('127.0.0.1')), requestCert: true };
  const up = await listening(createSecureServer(options), 'https');
  const server = await start('--allow-forward', up.host);
  await server.mock('f', { route: '/a', response: { forward: { url: up.url, insecure: true } } });
  expect(await server.text('GET /mock/a')).toContain('--forward-cert');
});

test.each(['http', 'https'])('a proxy that refuses or is down is named as the cause, for %s', async (scheme) => {
  const [proxy, up] = [await startProxy(), await upstream()];
  const server = await forwardingTo({ url: `${scheme}://${up.host}` }, '--forward-proxy', proxy.url);
  expect(await server.text('GET /mock/a')).toMatch(/"status":502.*the proxy .* with 407; .*--forward-proxy/);
  proxy.close();
  await expect.poll(() => server.text('GET /mock/a')).toContain(`the proxy ${proxy.url} refused the connection`);
});

test('a bad proxy or certificate stops the start, and its secret is not shown', async () => {
  const files = folder({ cert: (await certificateFor('a')).cert, key: (await certificateFor('b')).key });
  await expect(start('--forward-proxy', 'socks5://a:hush@b')).rejects.toThrow(/^--forward-proxy must be .*3128$/);
  await expect(start('--forward-cert', join(files, 'cert'))).rejects.toThrow('--forward-key together');
  await expect(start('--forward-cert', join(files, 'cert'), '--forward-key', join(files, 'key'))).rejects.toThrow(
    '--forward-key is not the key of --forward-cert',
  );
});
