// Soak test cases in which every request gets a complete response.
import assert from 'node:assert/strict';
import { gzipSync } from 'node:zlib';

const MISS = /^mock not matched/;

export const ANSWERED = {
  async 'precedence and verification'({ mock, check, name }) {
    await mock('any', { route: `/${name}/:id`, response: { content: 'any' } });
    await mock('one', { route: `GET /${name}/1`, response: { content: name } });
    for (let id = 0; id < 10; id++) await check(`GET /mock/${name}/${id}`, {}, 200, id === 1 ? name : 'any');
    await check(`GET /mock/${name}`, {}, 400, MISS);
    await check('POST /api/verify', { json: { mock: 'any', count: 9 } }, 200);
    await check('POST /api/verify', { json: { done: true } }, 409);
    await check('GET /api/status', {}, 200, /"requests":11,"unmatched":1/);
  },
  async 'a race for a limited mock'({ mock, send }) {
    await mock('few', { route: '/a', times: 3, response: {} });
    const answers = await Promise.all(Array.from({ length: 6 }, () => send('GET /mock/a')));
    assert.deepEqual(answers.map(({ status }) => status).sort(), [200, 200, 200, 400, 400, 400]);
  },
  async 'an inherited sequence, and a scenario'({ mock, check, name }) {
    for (const text of ['1', '2', '2']) await check('GET /mock/shared', {}, 200, text);
    await mock('fill', { route: 'POST /a', scenario: { name, state: 'start', next: 'full' }, response: {} });
    await mock('full', { route: 'GET /a', scenario: { name, state: 'full' }, response: { content: name } });
    await check('GET /mock/a', {}, 400, MISS);
    await check('POST /mock/a', {}, 200);
    await check('GET /mock/a', {}, 200, name);
  },
  async 'mocks of the channel that come and go'({ channel: { mock, check }, name }) {
    for (const content of ['old', name]) {
      await mock(name, { route: `/${name}/{file}.${name}`, response: { content } });
      await check(`GET /mock/${name}/a.${name}`, {}, 200, content);
    }
    await check(`DELETE /api/mock/${name}`, {}, 204);
    await check(`GET /mock/${name}/a.${name}`, {}, 400, MISS);
  },
  async 'bodies and templates'({ mock, check, name }) {
    const response = { content: `${name} {{request.json.n}}`, template: true };
    const rules = [
      { type: 'jsonPathEquals', expression: `$.${name}`, value: true },
      // These regexes are few enough to be cached in the warm-up. The regex cache can hide a leak of 10 MB.
      { type: 'bodyMatches', value: `${name.at(-1)}\\W+true` },
      { type: 'jsonSchema', value: { required: [name] } },
    ];
    await mock('json', { matchRule: { type: 'allOf', rules }, response });
    await mock('xml', { matchRule: { type: 'xpathExists', expression: `/${name}` }, response: { content: 'xml' } });
    const body = gzipSync(JSON.stringify({ [name]: true, n: 7, filler: 'x'.repeat(2000) }));
    await check('POST /mock/a', { body, headers: { 'content-encoding': 'gzip' } }, 200, `${name} 7`);
    await check('POST /mock/a', { body: `<${name}/>` }, 200, 'xml');
    await check('POST /mock/a', { body: '{"n":' }, 400, MISS);
  },
  async 'an import, and refusals'({ check, name }) {
    const stub = { request: { url: `/${name}` }, response: { body: name } };
    await check('POST /api/import', { json: { mappings: [stub, { request: { customMatcher: {} } }] } }, 400);
    await check('PUT /api/mock/bad', { json: { route: '/a', tiems: 1, response: {} } }, 400);
    await check('GET /api/export', {}, 200, '{"mocks":[]}');
    await check('POST /api/import', { json: { mappings: [stub] } }, 200);
    await check(`GET /mock/${name}`, {}, 200, name);
  },
  async 'delays, streams and other methods'({ mock, check, raw, name }) {
    await mock('slow', {
      route: '/a',
      response: { delayMs: 5, chunks: [{ content: name }, { content: '!', delayMs: 5 }] },
    });
    await mock('purr', { route: 'PURR /a', response: { content: name } });
    await check('GET /mock/a', {}, 200, `${name}!`);
    assert.match(await raw('PURR /mock/a').closed, new RegExp(`^HTTP/1.1 200.*\r\n${name}$`, 's'));
  },
  async 'forwarding and webhooks'({ mock, check, name, upstreamUrl }) {
    await mock('real', { route: '/*', response: { forward: upstreamUrl }, webhooks: [{ url: `${upstreamUrl}/hook` }] });
    await check(`POST /mock/${name}?a=1`, { body: name }, 200, `/${name}?a=1`);
  },
};
