// Mockttp is a library, so this is its process. Arguments: the folder that it is installed in, an address and a port.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Server } from 'node:net';
import { join } from 'node:path';
import { CONTENT_TYPE } from './mocks.js';

const [modules, host, port] = process.argv.slice(2);
const { getLocal } = createRequire(import.meta.url)(join(modules, 'mockttp'));

// It has no option for the address, and would listen on all of them.
const { listen } = Server.prototype;
Server.prototype.listen = function (wanted) {
  return listen.call(this, wanted, host);
};

const server = getLocal({ recordTraffic: false, suggestChanges: false, http2: false });
await server.start(Number(port));
for (const { base, body } of JSON.parse(readFileSync('mocks.json', 'utf8'))) {
  // It has no path parameters, and a regex is faster than a callback.
  // Without `always`, it looks past a rule that has been used for one that has not.
  await server
    .forGet(new RegExp(`^${base}[^/]+$`))
    .always()
    .thenReply(200, body, { 'Content-Type': CONTENT_TYPE, 'Content-Length': String(body.length) });
}
