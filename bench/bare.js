// The baseline: the least that a Node server can do to send the same answer.
import { createServer } from 'node:http';
import { BODY } from './scenarios.js';

const headers = { 'Content-Type': 'application/json', 'Content-Length': Buffer.byteLength(BODY) };
const server = createServer((_request, response) => response.writeHead(200, headers).end(BODY));
server.listen(0, '127.0.0.1', () => console.log(JSON.stringify({ channels: [{ port: server.address().port }] })));
