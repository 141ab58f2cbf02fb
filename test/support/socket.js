import { once } from 'node:events';
import { connect } from 'node:net';
import { onTestFinished } from 'vitest';

/** A bare connection. `until` waits for what has come back to match, and returns all of it. */
export async function open(port) {
  const socket = connect(port, '127.0.0.1').setNoDelay().setEncoding('latin1');
  onTestFinished(() => socket.destroy());
  let received = '';
  socket.on('data', (text) => {
    received += text;
  });
  const closed = new Promise((resolve) => socket.on('error', () => {}).once('close', () => resolve(received)));
  await once(socket, 'connect');
  return {
    socket,
    closed,
    write: (text) => socket.write(text, 'latin1'),
    async until(pattern) {
      while (!pattern.test(received)) {
        if (socket.destroyed) throw new Error(`closed after: ${received}`);
        await Promise.race([once(socket, 'data'), closed]);
      }
      return received;
    },
  };
}

/** Sends bytes, and returns all that comes back until the server closes. */
export async function exchange(port, text) {
  const connection = await open(port);
  connection.write(text);
  return connection.closed;
}

export const head = (line, ...headers) => `${[`${line} HTTP/1.1`, 'Host: localhost', ...headers].join('\r\n')}\r\n\r\n`;
export const CLOSE = 'Connection: close';
