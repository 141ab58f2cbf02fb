import { createRequire } from 'node:module';
import { join } from 'node:path';
import { freePorts } from '../../test/support/ports.js';
import { HOST, launch } from './launch.js';
import { CONTENT_TYPE } from './mocks.js';

// Mockoon's request log cannot be turned off, and goes to /dev/null. It keeps one transaction, as 0 keeps them all.
const OPTIONS = ['--disable-log-to-file', '--disable-admin-api', '--max-transaction-logs', 1];

function environmentOf(mocks, modules) {
  const { BuildEnvironment, BuildHTTPRoute } = createRequire(import.meta.url)(join(modules, '@mockoon/commons'));
  const routes = mocks.map(({ base, body }) => {
    const route = BuildHTTPRoute();
    const headers = [{ key: 'Content-Type', value: CONTENT_TYPE }];
    const response = { ...route.responses[0], body, headers, disableTemplating: true };
    return { ...route, method: 'get', endpoint: `${base.slice(1)}:id`, responses: [response] };
  });
  return {
    ...BuildEnvironment({ hasDefaultHeader: false, hasDefaultRoute: false }),
    cors: false,
    routes,
    rootChildren: routes.map(({ uuid }) => ({ type: 'route', uuid })),
  };
}

export const mockoon = {
  name: 'Mockoon CLI',
  npm: '@mockoon/cli',
  version: '9.9.0',
  async start(mocks, modules) {
    const [port] = await freePorts(1);
    const cli = [process.execPath, join(modules, '@mockoon/cli/bin/run.js')];
    const command = [...cli, 'start', '--data', 'mocks.json', '--hostname', HOST, '--port', port, ...OPTIONS];
    return launch({ command, files: { 'mocks.json': environmentOf(mocks, modules) }, port, mocks });
  },
};
