import { expect, test } from 'vitest';
import { importing } from '../support/import.js';
import { api, BOOLEAN, FORM, INTEGER, json, list, object, PETS, ref, STRING } from '../support/openapi.js';

const NULL = { type: 'null' };
const FILE = { ...STRING, format: 'binary' };
const POINT = object({ x: INTEGER, y: INTEGER }, ['x']);
const SCHEMAS = {
  ...PETS,
  Ids: list(INTEGER),
  Brackets: object({ 'ids[]': list(INTEGER) }, ['ids[]']),
  Other: object({ name: STRING }, ['name']),
};

/** Sends each request to the description, and to a server that has imported its export. */
async function expectVerdicts(document, valid, invalid, send) {
  const first = await importing(document);
  for (const server of [first, await importing(await first.json('GET /api/export'))]) {
    for (const request of [...valid, ...invalid]) {
      const { status, text } = await send(server, request);
      expect(status, `${JSON.stringify(request)} ${text}`).toBe(valid.includes(request) ? 200 : 422);
    }
  }
}

test.each([
  [{ schema: { anyOf: [{ ...INTEGER, minimum: 1 }, NULL] } }, ['p=1', 'p='], ['p=0', 'p=false', 'p=0x10']],
  [{ schema: { anyOf: [{ ...INTEGER, minimum: 10 }, { enum: ['5', 'all'] }] } }, ['p=5', 'p=all', 'p=10'], ['p=6']],
  [{ schema: { oneOf: [BOOLEAN, { ...STRING, minLength: 6 }] } }, ['p=true', 'p=abcdef'], ['p=1', 'p=']],
  [{ schema: { ...INTEGER, not: { enum: ['a', 4] }, minimum: 3 } }, ['p=3'], ['p=2', 'p=4', 'p=3&p=5']],
  [{ schema: { ...INTEGER, maximum: 9007199254740992 } }, ['p=9007199254740992'], ['p=9007199254740993']],
  [
    { schema: { allOf: [ref('Ids'), { minItems: 2 }] } },
    ['p=1&p=2', 'p[]=1&p[]=2', 'p[0]=1&p[5]=2'],
    ['p=1', 'p[a]=1'],
  ],
  [{ schema: ref('Ids'), explode: false }, ['p=1,2', 'p=1', 'p='], ['p=1,,2', 'p=[1]']],
  [{ schema: list({ enum: ['a,b', 'c'] }), explode: false }, ['p=a%2Cb,c', 'p=a%2Cb', 'p=c%2Cc'], ['p=a,b', 'p=a%2Cc']],
  [{ schema: list(STRING, { minItems: 1 }), explode: false }, ['p=a'], ['p=']],
  [{ schema: { anyOf: [ref('Ids'), NULL] }, style: 'pipeDelimited' }, ['p=1|2'], ['p=1,2']],
  [{ schema: POINT, explode: false }, ['p=x,1,y,2'], ['p=x,a', 'p=y,2', 'p=x']],
  [{ schema: POINT }, ['', 'x=1&y=2'], ['y=2', 'x=a']],
  [{ schema: { type: 'object', additionalProperties: INTEGER } }, ['a=1'], ['a=x']],
  [{ schema: { anyOf: [POINT, INTEGER] }, style: 'deepObject' }, ['p[x]=1', 'p=1'], ['p[x]=a', 'p=a', 'p=a&p[x]=1']],
  [{ schema: object({ a: list(POINT) }), style: 'deepObject' }, ['p[a][0][x]=1', 'p[a][][x]=1'], ['p[a][0][y]=1']],
  [{ content: json({ schema: POINT }) }, ['p={"x":1}'], ['p={"x":"1"}', 'p=x']],
  [{ schema: INTEGER, allowEmptyValue: true }, ['p=', 'p'], ['p=a']],
  [{ in: 'querystring', content: { [FORM]: { schema: POINT } } }, ['', 'x=1'], ['y=1']],
])('a query for %j', async (parameter, valid, invalid) => {
  const get = { parameters: [{ name: 'p', in: 'query', ...parameter }] };
  await expectVerdicts(api({ '/a': { get } }, SCHEMAS), valid, invalid, (server, query) =>
    server.send(`GET /mock/a?${query}`),
  );
});

test.each([
  ['simple', true, POINT, ['x=1,y=2'], ['x,1', 'x=a']],
  ['label', false, INTEGER, ['.5'], ['5', '.a']],
  ['label', false, ref('Ids'), ['.1,2'], ['1,2']],
  ['label', true, POINT, ['.x=1.y=2'], ['.y=2']],
  ['matrix', false, INTEGER, [';p=5'], ['5', ';q=5']],
  ['matrix', false, POINT, [';p=x,1'], [';x=1']],
  ['matrix', true, ref('Ids'), [';p=1;p=2'], [';p=1,2']],
  ['matrix', true, POINT, [';x=1;y=2'], [';x=a']],
])('a path in the style %s, explode %s, for %j', async (style, explode, schema, valid, invalid) => {
  const get = { parameters: [{ name: 'p', in: 'path', required: true, style, explode, schema }] };
  await expectVerdicts(api({ '/a/{p}': { get } }, SCHEMAS), valid, invalid, (server, p) =>
    server.send(`GET /mock/a/${p}`),
  );
});

test.each([
  ['header', ref('Ids'), [{ p: '1, 2' }, { p: ['1,2', '3'] }], [{ p: '1,a' }]],
  ['cookie', ref('Ids'), [{ cookie: 'p=1; p=2' }], [{ cookie: 'p=a; p=2' }]],
  ['cookie', INTEGER, [{ cookie: 'p="1"' }, { cookie: 'p=1; p=2' }], [{ cookie: 'p=a' }]],
])('a %s for %j', async (place, schema, valid, invalid) => {
  const get = { parameters: [{ name: 'p', in: place, schema }] };
  await expectVerdicts(api({ '/a': { get } }, SCHEMAS), valid, invalid, (server, headers) =>
    server.send('GET /mock/a', { headers }),
  );
});

const posting = (content) => api({ '/a': { post: { requestBody: { required: true, content } } } }, SCHEMAS);
const post = (server, type, body) => server.send('POST /mock/a', { body, headers: { 'content-type': type } });

const ORDER = object(
  {
    id: { ...INTEGER, xml: { attribute: true } },
    note: { ...STRING, xml: { name: 'remark' } },
    items: list({ ...INTEGER, xml: { name: 'n' } }, { xml: { wrapped: true } }),
    tags: list({ ...BOOLEAN, xml: { name: 'tag' } }),
  },
  ['id', 'note', 'tags'],
);

test.each([
  [
    FORM,
    { schema: object({ a: list(POINT) }) },
    ['a[][x]=1&a[][y]=2&a[][x]=3', 'a={"x":1}', 'a=[{"x":1}]'],
    ['a[][x]=1&a[][x]=b', 'a[][y]=1'],
  ],
  [FORM, { schema: object({ m: { anyOf: [{ type: 'object' }, { enum: [''] }] } }) }, ['m=', 'm[0]=a'], ['m=a']],
  [FORM, { schema: object({ a: { anyOf: [POINT, STRING] } }) }, ['a=123', 'a={"y":1}'], ['a[y]=1']],
  [FORM, { schema: ref('Brackets') }, ['ids[]=1'], ['ids[]=a', 'ids=1']],
  [FORM, { schema: { oneOf: [POINT, ref('Other')] } }, ['x=1', 'name=a'], ['x=1&name=a', 'y=1']],
  [FORM, { schema: object({ p: POINT }, ['p']), encoding: { p: { explode: true } } }, ['x=1'], ['y=1']],
  [
    'application/json',
    { schema: { oneOf: [ref('Cat'), ref('Dog')] } },
    ['{"kind":"dog","lives":"a"}'],
    ['{"kind":"cat","lives":"a"}', '{"kind":"cow"}'],
  ],
  [
    'application/json',
    { schema: { oneOf: [ref('Cat'), ref('Other')], discriminator: { propertyName: 'kind', defaultMapping: 'Other' } } },
    ['{"kind":"Cat"}', '{"name":"a"}', '{"kind":"cow","name":"a"}'],
    ['{"kind":"cow"}', '{"kind":"Cat","name":"a","lives":"a"}'],
  ],
  ['application/json', {}, ['1'], ['{']],
  ['application/x-ndjson', { schema: POINT }, ['{"x":1}\r\n{"x":2}\n'], ['{"x":1}\n{}', '{"x":1},{"x":2}', '']],
  ['application/jsonl', { schema: list(POINT, { maxItems: 1 }) }, ['{"x":1}'], ['{"x":1}\n{"x":2}']],
  ['application/json-seq', { itemSchema: POINT }, ['\x1e{\n"x":1}\n'], ['\x1e{}\n']],
  ['text/plain', { schema: { ...INTEGER, minimum: 1 } }, ['1'], ['0', 'a']],
  [
    'application/xml',
    { schema: ORDER },
    [
      '<o id="1"><remark/></o>',
      '<o id="1"><remark>a</remark><items><n> 1 </n></items><tag>true</tag><tag>false</tag></o>',
    ],
    [
      '<o id="a"><remark/></o>',
      '<o id="1"/>',
      '<o id="1"><remark/><items><n>a</n></items></o>',
      '<o id="1"><remark/><tag>a</tag></o>',
      '<o',
    ],
  ],
  ['application/xml', { schema: { $ref: 'order.xsd' } }, ['<o/>'], ['']],
])('a body in %s for %j', async (type, media, valid, invalid) => {
  await expectVerdicts(posting({ [type]: media }), valid, invalid, (server, body) => post(server, type, body));
});

const part = (name, value, fileName, type) =>
  `--b\r\nContent-Disposition: form-data; name="${name}"${fileName === undefined ? '' : `; filename="${fileName}"`}\r\n${type ? `Content-Type: ${type}\r\n` : ''}\r\n${value}\r\n`;

test.each([
  [
    { schema: object({ f: list(FILE, { maxItems: 2 }) }, ['f']) },
    [part('f', '[1,2,3]', 'a.json'), part('f[]', '{}', 'a') + part('f[]', '', 'empty')],
    [part('f', '', ''), part('f', 'a', 'a').repeat(3)],
  ],
  [
    { schema: object({ p: POINT, ps: list(POINT) }) },
    [part('p', '{"x":1}', 'blob') + part('ps', '{"x":1}').repeat(2)],
    [part('ps', '{}')],
  ],
  [
    { schema: object({ f: FILE }), encoding: { f: { contentType: 'image/*, text/csv' } } },
    [part('f', 'a', 'a', 'image/png'), part('f', 'a', 'a', 'application/octet-stream')],
    [part('f', 'a', 'a', 'text/html')],
  ],
  [{ schema: FILE }, [part('file', 'a', 'a')], []],
])('an upload for %j', async (media, valid, invalid) => {
  await expectVerdicts(posting({ 'multipart/form-data': media }), valid, invalid, (server, parts) =>
    post(server, 'multipart/form-data; boundary=b', `${parts}--b--\r\n`),
  );
});

test('the most specific media type judges a body', async () => {
  const content = {
    '*/*': {},
    'text/*': { schema: { ...STRING, maxLength: 1 } },
    'text/plain': { schema: { ...STRING, minLength: 3 } },
    ...json({ schema: INTEGER }),
    'application/json; version=2': { schema: BOOLEAN },
  };
  await expectVerdicts(
    posting(content),
    [
      ['image/png', 'ab'],
      ['text/html', 'a'],
      ['text/plain', 'abc'],
      ['application/json', '1'],
      ['application/json;version=2', 'true'],
    ],
    [
      ['text/html', 'ab'],
      ['text/plain', 'a'],
      ['application/json', 'true'],
      ['application/json; version="2"', '1'],
    ],
    (server, [type, body]) => post(server, type, body),
  );
});

test('OpenAPI 2.0: formData may come as JSON', async () => {
  const parameters = [{ name: 'n', in: 'formData', type: 'integer', required: true }];
  await expectVerdicts(
    { swagger: '2.0', consumes: [FORM, 'application/json'], paths: { '/a': { post: { parameters } } } },
    [
      [FORM, 'n=1'],
      ['application/json', '{"n":1}'],
    ],
    [
      ['application/json', '{}'],
      ['application/json', '{"n":"a"}'],
      ['text/plain', 'n=1'],
    ],
    (server, [type, body]) => post(server, type, body),
  );
});

test('a parameter in an unknown place gets a warning', async () => {
  const server = await importing(api({ '/a': { get: { parameters: [{ name: 'p', in: 'Query' }] } } }));
  expect(server.warnings).toEqual([expect.stringContaining('/parameters/0/in: this parameter is not checked')]);
});

test("a grandchild passes as its parent's alternative", async () => {
  const requestBody = { content: json({ schema: { oneOf: [ref('Cat'), ref('Dog')] } }) };
  const document = api(
    { '/a': { post: { requestBody, responses: { 200: {} } } } },
    { ...PETS, Kitten: { allOf: [ref('Cat')] } },
  );
  const invalid = [{ kind: 'Kitten', lives: 'x' }, { kind: 'Fish' }];
  await expectVerdicts(document, [{ kind: 'Kitten', lives: 1 }], invalid, (server, body) =>
    server.send('POST /mock/a', { json: body, headers: { 'content-type': 'application/json' } }),
  );
});
