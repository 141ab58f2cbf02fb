import { readFileSync } from 'node:fs';
import Ajv from 'ajv/dist/2020.js';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { clientTypes } from '../../scripts/client-types.js';
import { editorSchema } from '../../scripts/editor-schema.js';
import { launch } from '../support/process.js';
import { not, rule } from '../support/rules.js';
import { start } from '../support/server.js';

const spec = parse(readFileSync('openapi.yaml', 'utf8'));

test("openapi.yaml and the client's types are up to date (npm run openapi rewrites them)", async () => {
  const server = await start();
  expect(spec).toEqual(await server.json('GET /api/openapi.json'));
  expect(readFileSync('src/client/generated.ts', 'utf8')).toBe(clientTypes(spec));
  expect(readFileSync('mocks.schema.json', 'utf8')).toBe(editorSchema(spec));
});

test('real answers fit the schemas that describe them', async () => {
  const server = await start();
  const matchRule = not(rule('headerEquals', ['a'], { name: 'b' }));
  await server.mock('a', { route: '/a/:id', matchRule, times: 2, scenario: { name: 's', next: 'on' } });
  await server.send('POST /mock/a/1?q=1', { body: Buffer.from([255]) });
  await server.send('GET /mock/b');
  const ajv = new Ajv({ strict: false, validateFormats: false });
  const errorsIn = (answer, { content }) => {
    const validate = ajv.compile({ ...Object.values(content)[0].schema, components: spec.components });
    return validate(answer) ? [] : validate.errors;
  };
  const readable = Object.entries(spec.paths).filter(([, { get }]) => get?.responses[200].content['application/json']);
  expect(readable.length).toBeGreaterThan(6);
  for (const [path, { get }] of readable) {
    expect(errorsIn(await server.json(`GET ${path.replace('{id}', 'a')}`), get.responses[200]), path).toEqual([]);
  }
  const { responses } = spec.paths['/api/explain'].post;
  const explain = (json) => server.json('POST /api/explain', { json });
  expect(errorsIn(await explain({ method: 'GET', url: '/b' }), responses[200])).toEqual([]);
  expect(errorsIn(await explain({}), responses['4XX'])).toEqual([]);
  const verdicts = spec.paths['/api/verify'].post.responses;
  const verify = (route) => server.json('POST /api/verify', { json: { route } });
  expect([errorsIn(await verify('/b'), verdicts[200]), errorsIn(await verify('/c'), verdicts[409])]).toEqual([[], []]);
  expect(errorsIn({ winner: 1 }, responses[200])).not.toEqual([]);
});

test('Swagger UI takes all its files from the server itself', async () => {
  const server = await launch();
  const page = await server.send('GET /api/docs');
  const links = Array.from(page.text.matchAll(/(?:src|href)="(?!data:)([^"]+)"/g), (found) => found[1]);
  expect(links).toHaveLength(3);
  for (const link of links) expect([link[0], await server.status(`GET ${link}`)]).toEqual(['/', 200]);
  expect(page.headers['content-security-policy']).toContain("default-src 'self'");
});
