import { readFileSync } from 'node:fs';
import { byPath } from '../scenarios.js';
import { register, startMockport } from '../servers.js';

export const mockport = {
  name: 'Mockport',
  version: JSON.parse(readFileSync('package.json', 'utf8')).version,
  mount: '/mock',
  async start(mocks) {
    const server = await startMockport();
    const definitionOf = (i) => {
      const { route, response } = byPath.mock(i);
      return { route, response: { ...response, content: mocks[i].body } };
    };
    await register(server, definitionOf, 0, mocks.length).catch(async (error) => {
      await server.stop();
      throw error;
    });
    return server;
  },
};
