import { expect, test } from 'vitest';
import { start } from '../support/server.js';
import { upstream } from '../support/upstream.js';

const [GET, SET] = ['{{get "a"}}', '{{set "a" "1"}}'];
const HOOK = 'http://127.0.0.1:1/';
const templated = (fields) => ({ template: true, ...fields });
const withResponse = (fields) => ({ response: templated(fields) });
const withBody = (content) => withResponse({ content });
const withHooks = (...hooks) => ({ response: {}, webhooks: hooks.map((hook) => templated({ url: HOOK, ...hook })) });

/** Registers a mock, which is never called, and returns its warnings. */
async function warningsFor(definition) {
  const server = await start('--allow-forward', '127.0.0.1');
  return server.mock('m', { route: '/m', ...definition });
}

test('templates are rendered in the documented order, whatever the order of the fields', async () => {
  const [server, receiver] = [await start('--allow-forward', '127.0.0.1'), await upstream()];
  const step = (letter) => `{{set "a" (concat (get "a") "${letter}")}}${GET}`;
  const warnings = await server.mock('m', {
    route: '/m',
    webhooks: [
      templated({
        url: `${receiver.url}/${step('U')}`,
        method: '{{set "a" (concat (get "a") "M")}}PUT',
        content: step('C'),
        headers: { H: step('H') },
      }),
    ],
    response: templated({
      json: { z: step('z'), y: step('y') },
      headers: { B: step('b'), A: step('a') },
      statusTemplate: '{{set "a" "s"}}201',
    }),
  });
  expect(warnings).toBeUndefined();
  const { headers, text } = await server.send('GET /mock/m');
  expect([headers.b, headers.a, text]).toEqual(['sb', 'sba', '{"z":"sbaz","y":"sbazy"}']);
  await expect.poll(() => receiver.seen.length).toBe(1);
  const [hook] = receiver.seen;
  expect([hook.headers.h, String(hook.body), hook.url]).toEqual(['sbazyH', 'sbazyHC', '/sbazyHCMU']);
});

test.each([
  ['nothing sets it', withBody(GET), '/response/content', /no template of this mock sets it/],
  ['it is set later', withBody(GET + GET + SET), '/response/content', /earlier in this template/],
  ['it is its own value', withBody('{{set "a" (get "a")}}'), '/response/content', /earlier/],
  ['it is read in its own capture', withBody(`{{#capture "a"}}${GET}{{/capture}}`), '/response/content', /earlier/],
  ['it is set after the loop', withBody(`{{#each request.json}}${GET}{{/each}}${SET}`), '/response/content', /earlier/],
  [
    'it is set in a later loop',
    withBody(`${GET}{{#each request.json}}${SET}{{/each}}`),
    '/response/content',
    /earlier/,
  ],
  [
    'the body sets it',
    withResponse({ json: { id: SET }, headers: { A: GET } }),
    '/response/headers/A',
    /json\/id sets/,
  ],
  ['a later header sets it', withResponse({ headers: { A: GET, B: SET } }), '/response/headers/A', /headers\/B sets/],
  ['a header sets it', withResponse({ headers: { A: SET }, statusTemplate: GET }), '/response/statusTemplate', /order/],
  ['a later member sets it', withResponse({ json: [GET, SET] }), '/response/json/0', /json\/1 sets/],
  [
    'a later chunk sets it',
    withResponse({ chunks: [{ content: GET }, { content: SET }] }),
    '/response/chunks/0/content',
    /chunks\/1/,
  ],
  [
    'its headers set it',
    withResponse({ forward: { url: HOOK + GET, headers: { A: SET } } }),
    '/response/forward/url',
    /A sets/,
  ],
  [
    'another response sets it',
    { responses: [templated({ content: SET }), templated({ content: GET })] },
    '/responses/1/content',
    /responses\/0/,
  ],
  ['a webhook sets it', { ...withHooks({ content: SET }), ...withBody(GET) }, '/response/content', /webhooks\/0/],
  ['a later webhook sets it', withHooks({ content: GET }, { content: SET }), '/webhooks/0/content', /webhooks\/1/],
  ['the URL sets it', withHooks({ url: HOOK + SET, content: GET }), '/webhooks/0/content', /0\/url sets/],
])('reading a variable gets one warning if %s', async (_case, definition, pointer, cure) => {
  const warnings = await warningsFor(definition);
  expect(warnings.match(/\S+(?=: the variable "a" is read before it is set)/g)).toEqual([pointer]);
  expect(warnings).toMatch(cure);
});

test.each([
  ['a header sets it', withResponse({ content: GET, headers: { A: SET } })],
  ['a capture sets it', withBody(`{{#capture "a"}}b{{/capture}}${GET}`)],
  ['a branch sets it', withBody(`{{#if request.body}}{{else}}${SET}{{/if}}${GET}`)],
  ['a loop sets it for its next round', withBody(`{{#each request.json}}{{#if this}}${GET}{{/if}}${SET}{{/each}}`)],
  ['an outer loop sets it', withBody(`{{#each request.json}}{{#each this}}${GET}{{/each}}${SET}{{/each}}`)],
  ['a section over a list sets it', withBody(`{{#request.json}}${GET}${SET}{{/request.json}}`)],
  ['a computed name is set', withBody(`{{set request.body 1}}${GET}`)],
  ['a computed name is read', withBody('{{get request.body}}')],
  ['the text is no template', { response: { content: GET } }],
  [
    'a webhook follows any response',
    { ...withHooks({ url: HOOK + GET }), response: undefined, responses: [{}, templated({ content: SET })] },
  ],
  ['an earlier webhook sets it', withHooks({ url: HOOK + SET }, { headers: { A: GET } })],
  ["the dialect is WireMock's", withResponse({ wiremock: {}, content: '{{a}}{{#assign "a"}}1{{/assign}}{{a}}' })],
])('reading a variable gets no warning if %s', async (_case, definition) => {
  expect(await warningsFor(definition)).toBeUndefined();
});

test('xpath gives one text with first=true, and a list without it', async () => {
  const server = await start();
  const xpath = (rest) => `{{typed (xpath request.body ${rest})}}`;
  const json = [
    '"//b" first=true',
    '"//b" first=true markup=true',
    '"count(//b)" first=true',
    '"//c" first=true',
    '"//b[1]"',
  ];
  await server.mock('m', { route: '/m', response: templated({ json: json.map(xpath) }) });
  const answerTo = async (body) => JSON.parse(await server.text('POST /mock/m', { body }));
  expect(await answerTo('<a><b>1</b><b>2</b></a>')).toEqual(['1', '<b>1</b>', '2', null, ['1']]);
  expect(await answerTo('')).toEqual([null, null, null, null, []]);
});
