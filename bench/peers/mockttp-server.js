// Runs Mockttp, which is a library, as a process. The arguments are its node_modules folder, an address and a port.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Server } from 'node:net';
import { join } from 'node:path';
import { CONTENT_TYPE } from './mocks.js';

const [modules, host, port] = process.argv.slice(2);
const { getLocal } = createRequire(import.meta.url)(join(modules, 'mockttp'));

// Mockttp has no option for the address, and would listen on all interfaces.
const { listen } = Server.prototype;
Server.prototype.listen = function (wanted) {
  return listen.call(this, wanted, host);
};

const server = getLocal({ recordTraffic: false, suggestChanges: false, http2: false });
await server.start(Number(port));
for (const { base, body } of JSON.parse(readFileSync('mocks.json', 'utf8'))) {
  // Mockttp has no path parameters, and a regex is faster than a callback.
  // Without `always`, Mockttp searches past a rule that has been used, for one that has not.
  await server
    .forGet(new RegExp(`^${base}[^/]+$`))
    .always()
    .thenReply(200, body, { 'Content-Type': CONTENT_TYPE, 'Content-Length': String(body.length) });
}
