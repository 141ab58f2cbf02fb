import fc from 'fast-check';
import { expect } from 'vitest';
import { stringify as toYaml } from 'yaml';
import { upstream } from '../support/upstream.js';
import { generatorFor, SPEC } from './support/from-schema.js';
import { edits, editText, mutated, stringify } from './support/mutate.js';
import { request } from './support/requests.js';
import { fuzz, holds } from './support/runs.js';
import { startTarget } from './support/target.js';

/** A target that may call nothing but an upstream of its own. */
async function setUp() {
  const { host, url } = await upstream();
  return { server: await startTarget('--allow-forward', host), of: generatorFor(`${url}/`) };
}

/** Valid by its schema, with edits to its values, with edits to its text, or as YAML. */
const written = (document) =>
  fc.oneof(
    { arbitrary: document.map((value) => ({ body: stringify(value) })), weight: 4 },
    { arbitrary: fc.tuple(document, edits(1, 2)).map((both) => ({ body: stringify(mutated(...both)) })), weight: 4 },
    fc.tuple(document, edits(1, 2)).map(([value, some]) => ({ body: some.reduce(editText, stringify(value)) })),
    fc.tuple(document, edits(0, 1)).map(([value, some]) => ({
      body: some.reduce(editText, toYaml(value)),
      headers: { 'content-type': 'application/yaml' },
    })),
  );

const named = (name) => ({ $ref: `#/components/schemas/${name}` });
const WHOLE = { route: '/*', response: {} };

for (const [part, definitionFrom] of Object.entries({
  rules: (of) => of(named('Rule')).map((matchRule) => ({ matchRule, response: {} })),
  responses: (of) => of(named('ResponseDefinition')).map((response) => ({ ...WHOLE, response })),
  definitions: (of) => of(named('MockDefinition')).map((one) => ({ ...WHOLE, ...JSON.parse(JSON.stringify(one)) })),
})) {
  fuzz(`${part}: a mock is refused, or it can be exported, imported and asked`, async () => {
    const { server, of } = await setUp();
    const input = fc.tuple(written(definitionFrom(of)), fc.array(request, { minLength: 3, maxLength: 3 }));
    const shares = { accepted: 0.15, refused: 0.15, matched: 0.03 };
    await holds(input, { runs: 80, shares }, async ([options, requests]) => {
      await server.call('POST /api/reset');
      const { status, headers } = await server.call('PUT /api/mock/m', options);
      const exported = (await server.call('GET /api/export')).text;
      if (status !== 204) {
        expect(exported).toBe('{"mocks":[]}');
        return 'refused';
      }
      const again = await server.call('POST /api/import', { body: exported });
      expect(again.status, again.text).toBe(200);
      return (await server.probe(requests, headers['mockport-warning'])) ? ['accepted', 'matched'] : 'accepted';
    });
  });
}

const escaped = (value) => encodeURIComponent(String(value).toWellFormed());

function callsOf(of, path, method, { operationId, parameters = [], requestBody }) {
  const values = parameters.map(({ name, schema, required }) => {
    const value = of(schema, `${operationId}.${name}`);
    return required ? value : fc.option(fc.oneof(value, value, of({ type: 'string' }, '')), { freq: 2 });
  });
  const schema = requestBody?.content['application/json'].schema;
  const options = schema ? written(of(schema, operationId)) : fc.constant({});
  return fc
    .tuple(fc.constantFrom('', '', '/scope/s', '/scope/new'), options, ...values)
    .map(([scope, sent, ...all]) => {
      const given = parameters
        .map((one, index) => ({ ...one, value: all[index] }))
        .filter(({ value }) => value !== null);
      const query = given.filter((one) => one.in === 'query').map(({ name, value }) => `${name}=${escaped(value)}`);
      const filled = path.replace(/\{\w+\}/, () => escaped(given[0].value));
      return [`${method.toUpperCase()} ${scope}${filled}?${query.join('&')}`, sent];
    });
}

fuzz('every operation answers as the spec says, and a refused call changes nothing', async () => {
  const { server, of } = await setUp();
  const operations = Object.entries(SPEC.paths)
    // Its answer never ends.
    .filter(([path]) => path !== '/api/events')
    .flatMap(([path, item]) => Object.entries(item).map(([method, operation]) => [path, method, operation]));
  const call = fc.oneof(
    ...operations.map(([path, method, operation]) => ({
      arbitrary: fc.tuple(fc.constant(Object.keys(operation.responses)), callsOf(of, path, method, operation)),
      weight: operation.requestBody ? 4 : 1,
    })),
  );
  // An edit may ask a verification to wait for long.
  const calls = fc.array(
    call.filter(([, [, { body = '' }]]) => !/waitMs\W*[\d.e]{3}/.test(body)),
    { minLength: 5, maxLength: 5 },
  );
  const shares = { accepted: 0.7, refused: 0.7 };
  await holds(fc.tuple(calls, request), { runs: 30, shares }, async ([all, [line, options]]) => {
    await server.call('POST /api/reset');
    for (const scope of ['', '/scope/s']) {
      await server.call(`PUT ${scope}/api/mock/a`, { json: { ...WHOLE, route: '/a', scenario: { name: 'a' } } });
      await server.send(line.replace(' ', ` ${scope}/mock`), options);
    }
    const outcomes = [];
    let before = await server.state();
    for (const [codes, one] of all) {
      const { status } = await server.call(...one);
      const after = await server.state();
      // A verification that fails was not refused.
      const isRefused = status >= 400 && !codes.includes(String(status));
      if (isRefused) expect(after, one[0]).toEqual(before);
      else expect(codes).toContain(String(status));
      outcomes.push(isRefused ? 'refused' : 'accepted');
      before = after;
    }
    return outcomes;
  });
});
