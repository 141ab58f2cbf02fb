import { once } from 'node:events';
import { METHODS } from 'node:http';
import { connect } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { expect } from 'vitest';
import { CLOSE, head } from '../support/socket.js';
import { edits, editText, soup } from './support/mutate.js';
import { fuzz, holds } from './support/runs.js';
import { startTarget } from './support/target.js';

async function startEcho() {
  const server = await startTarget();
  const content = '<{{{request.method}}} {{{request.params.n}}} {{{request.body}}}>';
  await server.mock('echo', { route: '/:n', response: { content, template: true } });
  return server;
}

/** Sends each packet by itself, and gives all that comes back until the server closes. */
async function converse(port, packets, ends = false) {
  const socket = connect(port, '127.0.0.1').setNoDelay();
  const received = [];
  socket.on('data', (bytes) => received.push(bytes)).on('error', () => {});
  const closed = new Promise((resolve) => socket.once('close', resolve));
  await once(socket, 'connect');
  for (const packet of packets) {
    socket.write(packet);
    await setImmediate();
    await setImmediate();
  }
  if (ends) socket.end();
  await closed;
  return String(Buffer.concat(received));
}

const ending = fc.string({ unit: fc.constantFrom(..."AEPTXaz09-_!.~'"), maxLength: 4 });
/** Most start as a method that Node's parser knows, which is where it gives up late. */
const method = fc
  .tuple(
    fc.constantFrom(...METHODS, 'get', 'Post', 'DESCRIBE', 'PLAY', 'FLUSH', 'X'),
    fc.integer({ min: 1, max: 12 }),
    ending,
  )
  .map(([known, length, end]) => known.slice(0, length) + end)
  .filter((one) => !/^(?:CONNECT|HEAD|PRI.*)$/i.test(one));
const message = fc.record({
  method: fc.oneof(method, fc.constantFrom('GET', 'POST', 'DESCRIBE', 'get')),
  name: fc.constantFrom('a', 'é', 'a😀'),
  // The manual rules out a body that ends in a capital letter.
  body: fc.constantFrom('', 'x', 'FOO / HTTP/1.1\r\n\r\n'),
  isChunked: fc.boolean(),
});

function textOf({ method, name, body, isChunked }, isLast) {
  const framing = isChunked ? 'Transfer-Encoding: chunked' : `Content-Length: ${body.length}`;
  const chunks = `${body && `${body.length.toString(16)}\r\n${body}\r\n`}0\r\n\r\n`;
  return head(`${method} /mock/${name}`, framing, ...(isLast ? [CLOSE] : [])) + (isChunked ? chunks : body);
}

fuzz('pipelined requests with any methods are answered in order, wherever their packets end', async () => {
  const server = await startEcho();
  const input = fc.array(fc.tuple(message, fc.option(fc.nat(200), { freq: 2 })), { minLength: 1, maxLength: 4 });
  await holds(input, { runs: 150, shares: { replayed: 0.5 } }, async (all) => {
    const packets = [Buffer.alloc(0)];
    for (const [index, [one, cut]] of all.entries()) {
      const bytes = Buffer.from(textOf(one, index === all.length - 1));
      // What was refused must be in the packet at hand: the method, or for these the whole line.
      const isRefusedLate = one.name !== 'a' || /^(?:DESCRIBE|PLAY|FLUSH)$/.test(one.method);
      const first = bytes.indexOf(isRefusedLate ? '\n' : ' ') + 1;
      const at = cut === null ? bytes.length : first + (cut % (bytes.length - first));
      packets.push(Buffer.concat([packets.pop(), bytes.subarray(0, at)]));
      if (cut !== null) packets.push(bytes.subarray(at));
    }
    const echoes = (await converse(server.port, packets)).match(/<[^>]*>/g);
    expect(echoes).toEqual(all.map(([{ method, name, body }]) => `<${method.toUpperCase()} ${name} ${body}>`));
    return all.some(([one]) => !METHODS.includes(one.method)) ? 'replayed' : 'plain';
  });
});

fuzz('damaged requests are answered or refused, and the connection ends', async () => {
  const server = await startEcho();
  const input = fc.tuple(fc.array(message, { minLength: 1, maxLength: 2 }), edits(1, 3), fc.nat(100));
  await holds(input, { runs: 150, shares: { 200: 0.1, 400: 0.1 } }, async ([messages, some, cut]) => {
    const bytes = Buffer.from(some.reduce(editText, messages.map((one) => textOf(one, false)).join('')));
    const received = await converse(server.port, [bytes.subarray(0, cut), bytes.subarray(cut)], true);
    expect(received).not.toMatch(/HTTP\/1\.1 500/);
    await server.call('GET /api/health');
    return received.match(/(?<=HTTP\/1\.1 )\d{3}/g) ?? [];
  });
});

/** The scope that a request with this baggage is journalled in, or `undefined` if it is refused. */
async function scopeFor(server, baggage) {
  const { status } = await server.send('GET /mock/a', {
    headers: { baggage: Buffer.from(baggage).toString('latin1') },
  });
  expect([200, 400]).toContain(status);
  const { scopes } = (await server.call('GET /api/scopes')).json;
  for (const { name } of scopes) await server.call(`POST /scope/${encodeURIComponent(name)}/api/reset`);
  return status === 200 ? (scopes[0]?.name ?? null) : undefined;
}

fuzz('baggage names its scope among any other members', async () => {
  const server = await startEcho();
  const other = fc.constantFrom('a=1', 'x-mock-scope=no', 'mock-scopes=no', 'a=mock-scope=no', 'a=1;mock-scope=no', '');
  const [others, space] = [fc.array(other, { maxLength: 3 }), fc.constantFrom('', ' ', '\t ')];
  const name = fc.string({ unit: 'grapheme', minLength: 1 }).filter((one) => !/^\.\.?$/.test(one));
  const input = fc.tuple(others, name, space, fc.constantFrom('', ';p', ';p=1;q'), others);
  await holds(input, { runs: 60, shares: {} }, async ([before, wanted, gap, properties, after]) => {
    await server.call('POST /api/reset');
    await server.mock('any', { route: '/a' });
    const member = ['', 'mock-scope', '=', encodeURIComponent(wanted), properties].join(gap);
    expect(await scopeFor(server, [...before, member, ...after].join())).toBe(wanted);
  });
});

fuzz('any baggage names one scope or none, or is refused', async () => {
  const server = await startEcho();
  const baggage = soup([
    'mock-scope=',
    ',mock-scope=a',
    ',mock-scope=b',
    'a',
    ',',
    ';',
    '=',
    ' ',
    '%',
    '%2C',
    '%ED%A0%80',
  ]);
  await holds(baggage, { runs: 100, shares: { named: 0.15, none: 0.1, refused: 0.03 } }, async (written) => {
    await server.call('POST /api/reset');
    await server.mock('any', { route: '/a' });
    const name = await scopeFor(server, written.replace(/[\0\r\n]/g, ''));
    return name === undefined ? 'refused' : name === null ? 'none' : 'named';
  });
});
