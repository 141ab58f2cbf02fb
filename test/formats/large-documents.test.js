// The quick ways of parsing JSON and YAML give what the plain ones do.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folder } from '../support/folder.js';
import { start } from '../support/server.js';

const serving = (name, text) => start('--mocks', join(folder({ [name]: text }), name));

test.each([
  '{"b":1.10,"2":[-0,1E2,12345678901234567890],"1":{"__proto__":1.0,"s":"\\"7\\":"}}',
  '{"9":"\\u00011.0","8":1.0}',
  `{"9":"${'\\n'.repeat(1500)}","8":1.0}`,
])('JSON keeps its order and its numbers: %#', async (json) => {
  const server = await serving('a.json', `{"route":"/a","response":{"json":${json}}}`);
  expect(await server.text('GET /mock/a')).toBe(json);
});

const LONG = 'x'.repeat(110_000);

test('large YAML maps keep their values, comments and anchors', async () => {
  const text = `route: /a
response:
  json:
    2: &first
      text: ${LONG}
      n: 1.10 # a comment
    # another
    1:
      - text: ${LONG}
        inner: &inner {a: 1}
    copy: *first
    again: *inner
`;
  const first = `{"text":"${LONG}","n":1.10}`;
  expect(await (await serving('a.yaml', text)).text('GET /mock/a')).toBe(
    `{"2":${first},"1":[{"text":"${LONG}","inner":{"a":1}}],"copy":${first},"again":{"a":1}}`,
  );
});

test.each([
  [`a:\n  b: ${LONG}\n  b: 2\nc: 1`, /given twice at line 3/],
  [`a: b: ${LONG}\nc: 1`, /compact mappings at line 1/],
])('a mistake in a large YAML map is reported: %#', async (text, message) => {
  await expect(serving('a.yaml', text)).rejects.toThrow(message);
});
