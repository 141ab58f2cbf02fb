// The baseline for loading a file: a minimal Node server that parses the file and then responds.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';

const file = process.argv[2];
const { parse } = file.endsWith('.json') ? JSON : await import('yaml');
const { openapi } = parse(readFileSync(file, 'utf8'));
const server = createServer((_request, response) => response.end(openapi));
server.listen({ port: 0, host: '127.0.0.1' }, () =>
  console.log(JSON.stringify({ channels: [{ port: server.address().port }] })),
);
