import { once } from 'node:events';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';

/** Listens on a free loopback port for one test, and gives its host and URL. */
export async function listening(server, scheme = 'http') {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => {
    server.close();
    server.closeAllConnections?.();
  };
  onTestFinished(close);
  const host = `127.0.0.1:${server.address().port}`;
  return { host, url: `${scheme}://${host}`, close };
}

/** A real host. `seen` has the requests that it got; `answer` is called with the response and the last of those. */
export async function upstream(answer = (response) => response.end('real')) {
  const seen = [];
  const server = createServer(async (request, response) => {
    const { method, url, headers, rawHeaders } = request;
    const body = Buffer.concat(await request.toArray().catch(() => []));
    answer(response, seen[seen.push({ method, url, headers, rawHeaders, body }) - 1], seen.length);
  });
  return { ...(await listening(server)), seen };
}
