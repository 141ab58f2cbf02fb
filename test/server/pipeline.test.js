import { once } from 'node:events';
import { connect } from 'node:tls';
import { expect, onTestFinished, test } from 'vitest';
import { start } from '../support/server.js';

const [DATA, HEADERS, RST_STREAM, SETTINGS, PING, WINDOW_UPDATE] = [0, 1, 3, 4, 6, 8];
const [END_STREAM, END_HEADERS] = [1, 4];
const INITIAL_WINDOW_SIZE = 4;

/** An HTTP/2 client that works on frames, since Node's own takes a reset without an error for a proper end. */
async function openHttp2(server, windowSize) {
  const [{ tlsPort: port }] = (await server.json('GET /api/channels')).channels;
  const socket = connect({ host: '127.0.0.1', port, ca: await server.text('GET /api/ca.pem'), ALPNProtocols: ['h2'] });
  onTestFinished(() => socket.destroy());
  await once(socket, 'secureConnect');
  const frames = [];
  let unread = Buffer.alloc(0);
  socket.on('data', (chunk) => {
    unread = Buffer.concat([unread, chunk]);
    while (unread.length >= 9 && unread.length >= 9 + unread.readUIntBE(0, 3)) {
      const end = 9 + unread.readUIntBE(0, 3);
      frames.push({ type: unread[3], flags: unread[4], payload: unread.subarray(9, end) });
      unread = unread.subarray(end);
    }
  });
  const send = (type, flags, stream, payload) =>
    socket.write(Buffer.from([0, 0, payload.length, type, flags, 0, 0, 0, stream, ...payload]));
  const until = async (isWanted) => {
    while (!frames.some(isWanted)) await once(socket, 'data');
  };
  socket.write('PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n');
  send(SETTINGS, 0, 0, [0, INITIAL_WINDOW_SIZE, 0, 0, 0, windowSize]);
  let pings = 0;
  return {
    frames,
    send,
    until,
    get(path) {
      const texts = [':method', 'GET', ':scheme', 'https', ':authority', 'localhost', ':path', path];
      // Each header is an HPACK literal: a zero, and then its name and its value, each after its length.
      const block = texts.flatMap((text, index) => [...(index % 2 ? [] : [0]), text.length, ...Buffer.from(text)]);
      send(HEADERS, END_HEADERS | END_STREAM, 1, block);
    },
    /** Resolves once every frame that the server had queued has arrived. */
    async ping() {
      const id = ++pings;
      send(PING, 0, 0, Array(8).fill(id));
      await until(({ type, payload }) => type === PING && payload[0] === id);
    },
  };
}

test.each([
  ['has room', 100],
  ['is used up by the body', 3],
])('a streamed HTTP/2 response ends without a reset when the flow-control window %s', async (_, windowSize) => {
  const server = await start('--tls-port', '0');
  await server.mock('a', { route: '/a', response: { chunks: [{ content: 'abc' }] } });
  const client = await openHttp2(server, windowSize);
  client.get('/a');
  await client.until(({ type, payload }) => type === DATA && String(payload) === 'abc');
  await client.ping();
  await client.ping();
  client.send(WINDOW_UPDATE, 0, 1, [0, 0, 0, 100]);
  await client.until(({ type, flags }) => type === RST_STREAM || (type === DATA && flags === END_STREAM));
  await client.ping();
  expect(client.frames.map(({ type }) => type)).not.toContain(RST_STREAM);
});
