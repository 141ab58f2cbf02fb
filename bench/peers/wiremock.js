import { join } from 'node:path';
import { freePorts } from '../../test/support/ports.js';
import { HOST, launch } from './launch.js';
import { CONTENT_TYPE } from './mocks.js';

const version = '3.13.2';

// On one core a concurrent collector only takes time from the requests.
const JVM = ['-Xms2g', '-Xmx2g', '-XX:+UseSerialGC', '-Djava.net.preferIPv4Stack=true'];

// Asynchronous responses only help with delays, and fewer container threads made no difference.
const OPTIONS = [
  '--no-request-journal',
  '--disable-request-logging',
  '--disable-response-templating',
  '--disable-gzip',
  '--disable-http2-plain',
  '--use-chunked-encoding=never',
];

const mappingOf = ({ base, body }) => ({
  // `urlPathPattern` is a little faster than `urlPathTemplate`.
  request: { method: 'GET', urlPathPattern: `${base}[^/]+` },
  response: { status: 200, headers: { 'Content-Type': CONTENT_TYPE }, body },
});

export const wiremock = {
  name: 'WireMock',
  npm: 'wiremock',
  version,
  // The JIT compiler shares the core with the requests, so the warm-up takes long.
  warmUp: { least: 90, most: 180 },
  async start(mocks, modules) {
    const [port] = await freePorts(1);
    const jar = join(modules, `wiremock/build/wiremock-standalone-${version}.jar`);
    const command = ['java', ...JVM, '-jar', jar, '--bind-address', HOST, '--port', port, ...OPTIONS];
    return launch({ command, files: { 'mappings/all.json': { mappings: mocks.map(mappingOf) } }, port, mocks });
  },
};
