// The baseline for throughput: a minimal Node server that sends the same response as the mocks.
import { createServer } from 'node:http';
import { BODY } from './scenarios.js';

const headers = { 'Content-Type': 'application/json', 'Content-Length': Buffer.byteLength(BODY) };
const answer = (_request, response) => response.writeHead(200, headers).end(BODY);
const delayMs = Number(process.argv[2]);
const server = createServer(delayMs ? (...exchange) => setTimeout(answer, delayMs, ...exchange) : answer);
server.listen({ port: 0, host: '127.0.0.1', backlog: 8192 }, () =>
  console.log(JSON.stringify({ channels: [{ port: server.address().port }] })),
);
