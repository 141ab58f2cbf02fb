// The baseline for forwarding: a minimal proxy on undici.
import { createServer } from 'node:http';
import { Pool } from 'undici';

const pool = new Pool(process.argv[2]);
const server = createServer(({ method, url: path, headers: { host, connection, ...headers } }, response) => {
  const respond = ({ statusCode, headers }) => response.writeHead(statusCode, headers);
  pool.stream({ method, path, headers }, respond, (error) => error && response.destroy());
});
server.listen({ port: 0, host: '127.0.0.1', backlog: 8192 }, () =>
  console.log(JSON.stringify({ channels: [{ port: server.address().port }] })),
);
