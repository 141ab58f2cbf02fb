import { expect, test } from 'vitest';
import { start } from './server.js';

export const rule = (type, value, more) => ({ type, value, ...more });
export const allOf = (...rules) => ({ type: 'allOf', rules });
export const anyOf = (...rules) => ({ type: 'anyOf', rules });
export const not = (inner) => ({ type: 'not', rule: inner });

export const withHeaders = (headers) => ({ headers });
export const withBody = (body, type, headers) => ({
  body,
  headers: { ...(type && { 'content-type': type }), ...headers },
});

/**
 * One test for each case: `[name, rule, requests that match, requests that do not]`.
 * A rule may be JSON text. A request is a path under /mock, or the options of a POST.
 */
export function testRules(cases) {
  test.each(cases)('%s', async (_name, matchRule, hits, misses) => {
    const server = await start();
    const text = typeof matchRule === 'string' ? matchRule : JSON.stringify(matchRule);
    await server.mock('m', `{"matchRule":${text},"response":{}}`);
    const send = (request) =>
      typeof request === 'string' ? server.send(`GET /mock${request}`) : server.send('POST /mock/x', request);
    for (const request of hits) {
      const { status, text } = await send(request);
      expect(status, text).toBe(200);
    }
    for (const request of misses) {
      const { status, text } = await send(request);
      expect(status, JSON.stringify(request).slice(0, 200)).toBe(400);
      expect(text).toMatch(/^mock not matched\n.*\n1\. m\n.*expected: .+got: .+/s);
    }
  });
}
