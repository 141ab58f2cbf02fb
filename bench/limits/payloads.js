import { connect } from 'node:net';
import { gzipSync } from 'node:zlib';

export const KIB = 1024;
export const MIB = 1024 * KIB;
export const GZIP = { 'content-encoding': 'gzip' };

/** Returns `start`, as many copies of `unit` as fit into `size` bytes, and `end`. */
export const filled = (size, start, unit, end) =>
  start + unit.repeat(Math.floor((size - start.length - end.length) / unit.length)) + end;

export const nested = (depth, open, core, close) => open.repeat(depth) + core + close.repeat(depth);

/** Returns gzip data that expands to this size. It repeats one gzip member, so it is quick to build. */
export const bomb = (mebibytes) => Buffer.concat(Array(mebibytes).fill(gzipSync(Buffer.alloc(MIB, 'a'))));

export const mock = (server, id, definition) =>
  server.send(`PUT /api/mock/${id}`, { json: { response: {}, ...definition } });

/** Writes `head` and then `piece` repeatedly, until the server responds. */
export function flood({ port }, head, piece) {
  const socket = connect(port, '127.0.0.1');
  const pour = () => {
    while (socket.writable && socket.write(piece));
  };
  socket.on('drain', pour).write(head);
  pour();
  return new Promise((resolve, reject) => {
    socket.on('error', reject).once('data', (bytes) => {
      socket.destroy();
      resolve({ status: Number(String(bytes).split(' ')[1]), text: String(bytes) });
    });
  });
}

export const headOf = (line, header) => `${line} HTTP/1.1\r\nHost: localhost\r\n${header}\r\n\r\n`;
export const endlessBody = (server, line) =>
  flood(server, headOf(line, 'Transfer-Encoding: chunked'), `10000\r\n${'a'.repeat(0x10000)}\r\n`);
export const announcedBody = (server, line) =>
  flood(server, headOf(line, `Content-Length: ${2 ** 40}`), 'a'.repeat(64 * KIB));
