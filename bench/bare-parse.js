// The baseline for loading a file: the least that a Node server can do to parse it and then answer.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';

const file = process.argv[2];
const { parse } = file.endsWith('.json') ? JSON : await import('yaml');
const { openapi } = parse(readFileSync(file, 'utf8'));
const server = createServer((_request, response) => response.end(openapi));
server.listen({ port: 0, host: '127.0.0.1' }, () =>
  console.log(JSON.stringify({ channels: [{ port: server.address().port }] })),
);
