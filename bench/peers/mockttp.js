import { fileURLToPath } from 'node:url';
import { freePorts } from '../../test/support/ports.js';
import { HOST, launch } from './launch.js';

const SCRIPT = fileURLToPath(new URL('mockttp-server.js', import.meta.url));

export const mockttp = {
  name: 'Mockttp',
  npm: 'mockttp',
  version: '4.7.0',
  async start(mocks, modules) {
    const [port] = await freePorts(1);
    const command = [process.execPath, SCRIPT, modules, HOST, port];
    return launch({ command, files: { 'mocks.json': mocks }, port, mocks });
  },
};
