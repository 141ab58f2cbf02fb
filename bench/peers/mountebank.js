import { join } from 'node:path';
import { freePorts } from '../../test/support/ports.js';
import { HOST, launch } from './launch.js';
import { CONTENT_TYPE } from './mocks.js';

const stubOf = ({ base, body }) => ({
  // mountebank has no path parameters. A prefix is looser than `matches` but faster, as that vets its regex each time.
  // Each predicate copies the request, so there is only one.
  predicates: [{ startsWith: { path: base, method: 'GET' }, caseSensitive: true }],
  // By default mountebank closes the connection after each response, and uses chunked encoding.
  responses: [
    {
      is: {
        statusCode: 200,
        headers: { 'Content-Type': CONTENT_TYPE, 'Content-Length': body.length, Connection: 'keep-alive' },
        body,
      },
    },
  ],
});

export const mountebank = {
  name: 'mountebank',
  npm: 'mountebank',
  version: '2.9.1',
  async start(mocks, modules) {
    const [port, adminPort] = await freePorts(2);
    const imposter = {
      protocol: 'http',
      host: HOST,
      port,
      recordRequests: false,
      defaultResponse: { statusCode: 404 },
      stubs: mocks.map(stubOf),
    };
    const command = [
      ...[process.execPath, join(modules, 'mountebank/bin/mb'), 'start', '--host', HOST, '--port', adminPort],
      ...['--configfile', 'imposters.json', '--noParse', '--nologfile', '--loglevel', 'error'],
    ];
    return launch({ command, files: { 'imposters.json': { imposters: [imposter] } }, port, mocks });
  },
};
