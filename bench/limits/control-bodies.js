// The limits on the body of a control call.
import { gzipSync } from 'node:zlib';
import { announcedBody, bomb, endlessBody, filled, GZIP, MIB, nested } from './payloads.js';

const MAX_BODY = 64 * MIB;
const PUT = 'PUT /api/mock/m';
const YAML = { 'content-type': 'application/yaml' };
const IN_RESPONSE = '{"route":"/a","response":{"json":';

/**
 * Returns a trial of a body that is within the size limit but far larger once parsed. If the server rejects it for
 * that, smaller ones are sent, since the largest body that it accepts is the most likely to crash it.
 */
const dense =
  (shape, headers, line = PUT) =>
  async ({ server, under }) => {
    const optionsFor = (size) => ({ headers, body: filled(size, ...shape) });
    let answer = await under([204, 400], line, optionsFor(MAX_BODY));
    await under([204, 400, 409], async () => {
      for (let size = 0.7 * MAX_BODY; answer.text.includes('too many values'); size *= 0.7) {
        answer = await server.send(line, optionsFor(size));
      }
      return answer;
    });
  };

const nesting =
  (deepest, bodyOf, headers) =>
  async ({ under, over }) => {
    await under(204, PUT, { headers, body: bodyOf(deepest) });
    await over(400, PUT, { headers, body: bodyOf(deepest + 10) });
    await over(400, PUT, { headers, body: bodyOf(1_000_000) });
  };

const withRule = (rule) => `{"matchRule":${rule},"response":{}}`;

const harOf = (count, packed) => {
  const response = {
    status: 200,
    headers: [{ name: 'content-encoding', value: 'gzip' }],
    content: { encoding: 'base64', text: packed.toString('base64') },
  };
  const entryAt = (_, index) => ({ request: { method: 'GET', url: `http://localhost/${index}` }, response });
  return { log: { entries: Array.from({ length: count }, entryAt) } };
};

export const CONTROL_BODIES = {
  async 'control body, one string'({ server, under, over }) {
    await under(204, PUT, { body: filled(MAX_BODY, '{"route":"/a","response":{"content":"', 'a', '"}}') });
    await under(200, 'GET /mock/a');
    await under(200, 'GET /api/export');
    await over(413, () => announcedBody(server, PUT));
    await over(413, () => endlessBody(server, PUT));
  },
  async 'control body, gzip'({ under, over }) {
    await under(204, PUT, { headers: GZIP, body: gzipSync(filled(MAX_BODY, `${IN_RESPONSE}"`, 'a', '"}}')) });
    await over(413, PUT, { headers: GZIP, body: bomb(8192) });
  },
  async 'control body, gzip in a HAR'({ under, over }) {
    await under(200, 'POST /api/import', { json: harOf(4, bomb(15)) });
    await over(400, 'POST /api/import', { json: harOf(1, bomb(8192)) });
    await over(400, 'POST /api/import', { json: harOf(100, bomb(60)) });
  },
  'control body, tiny numbers': dense([`${IN_RESPONSE}[`, '1,', '1]}}']),
  'control body, exact numbers': dense([`${IN_RESPONSE}[`, '1.0,', '1]}}']),
  'control body, tiny objects': dense([`${IN_RESPONSE}[`, '{},', '1]}}']),
  'control body, escapes': dense([`${IN_RESPONSE}[1.0,"`, '\\n', '"]}}']),
  async 'control body, 200,000 errors'({ under }) {
    await under(400, 'POST /api/import', { json: Array(200_000).fill({ route: 1 }) });
  },
  'control body, one error in many': dense(
    ['{"mocks":[{"route":1}],"x-a":[', '{"a":1},', '1]}'],
    {},
    'POST /api/import',
  ),
  'control body, bad entries': dense(['[', '{"route":1},', '{}]'], {}, 'POST /api/import'),
  'control body, YAML string': dense(['route: /a\nresponse:\n  content: ', 'a', '\n'], YAML),
  'control body, YAML quoted': dense(['route: /a\nresponse:\n  content: "', 'a', '"\n'], YAML),
  'control body, YAML tiny values': dense(['route: /a\nresponse:\n  json:\n', '  - 1\n', ''], YAML),
  async 'control body, YAML aliases'({ over }) {
    const levels = Array.from({ length: 40 }, (_, i) => `a${i + 1}: &a${i + 1} [*a${i}, *a${i}]`);
    await over(400, PUT, { headers: YAML, body: ['a0: &a0 a', ...levels].join('\n') });
  },
  'nesting, rules': nesting(64, (depth) =>
    withRule(nested(depth - 1, '{"type":"not","rule":', '{"type":"bodyExists"}', '}')),
  ),
  'nesting, JSON': nesting(512, (depth) => `${IN_RESPONSE}${nested(depth - 2, '[', '1', ']')}}}`),
  'nesting, XML': nesting(512, (depth) =>
    withRule(`{"type":"xmlEquals","value":"${nested(depth, '<a>', '', '</a>')}"}`),
  ),
  'nesting, YAML': nesting(250, (depth) => `${IN_RESPONSE}${nested(depth - 2, '[', '1', ']')}}}`, YAML),
};
