import { Agent } from 'node:http';
import { expect, onTestFinished } from 'vitest';
import { start } from '../../support/server.js';

/** A server, with the checks that every answer of it must pass. */
export async function startTarget(...flags) {
  const server = await start('--seed', 'fuzz', '--log-level', 'error', ...flags);
  const agent = new Agent({ keepAlive: true });
  onTestFinished(() => agent.destroy());
  const expectNoError = () => expect(server.logs.splice(0).map(({ err, msg }) => err?.stack ?? msg)).toEqual([]);

  /** A control call, which succeeds or is refused with a reason. */
  async function call(line, options) {
    const answer = await server.send(line, { agent, ...options });
    expectNoError();
    expect(answer.status, answer.text).toBeLessThan(500);
    if (answer.status >= 400) expect(answer.json?.detail ?? answer.json?.message, answer.text).toMatch(/\S/);
    return answer;
  }

  /** All that a control call can change. */
  async function state() {
    const routes = ['mock', 'settings', 'scenarios', 'scopes', 'status', 'requests?brief=true'];
    return Promise.all(routes.map(async (route) => (await call(`GET /api/${route}`)).text));
  }

  /** Sends `[line, options]` to the mocks, and then resets. Tells whether any request matched. */
  async function probe(requests, warnings = '') {
    const before = (await call('GET /api/status')).json.requests;
    let isOver = false;
    // A fault may break the connection.
    const sent = requests.map(([line, options]) => server.send(line.replace(' ', ' /mock'), options).catch(() => ({})));
    const answers = Promise.all(sent).finally(() => {
      isOver = true;
    });
    // A mock may wait for hours. It has been chosen once its request is counted, and the reset ends the wait.
    while (!isOver && (await call('GET /api/status')).json.requests < before + requests.length);
    const journal = (await call('GET /api/requests')).json.requests;
    await call('POST /api/reset');
    for (const { status, headers, text } of await answers) {
      // The manual promises a 500 for a template that fails, and for a mock that was accepted with that warning.
      // The answer to HEAD gives no reason.
      const wasAnnounced = warnings.includes('fails when it is used');
      if (status === 500 && /problem/.test(headers['content-type']) && !wasAnnounced)
        expect(text).toMatch(/template|^$/i);
    }
    expectNoError();
    return journal.some(({ mock }) => mock !== null);
  }

  return { ...server, call, state, probe };
}
