import OpenAI from 'openai';
import { expect, test } from 'vitest';
import { start } from '../support/server.js';
import { baseUrlOf, recordAndReplay } from './support.js';

const openaiFor = (server) => new OpenAI({ baseURL: `${baseUrlOf(server)}/v1`, apiKey: 'sk-hush1', maxRetries: 1 });
const chunkOf = (token) => ({ choices: [{ index: 0, delta: { content: token }, logprobs: { content: [{ token }] } }] });
const TOKENS = ['hi', ' there', '!'];

async function streamedTokens(server) {
  const request = { model: 'm', messages: [{ role: 'user', content: 'Hello' }], stream: true, max_tokens: 9 };
  const tokens = [];
  for await (const { choices } of await openaiFor(server).chat.completions.create(request))
    tokens.push(choices[0].logprobs.content[0].token);
  return tokens;
}

test('it retries a rate limit, and reads a mocked stream', async () => {
  const server = await start();
  const events = [...TOKENS.map((token) => ({ data: chunkOf(token), delayMs: 5 })), { data: '[DONE]' }];
  const responses = [{ statusCode: 429, headers: { 'retry-after-ms': 1 } }, { events }];
  await server.mock('chat', { route: 'POST /v1/chat/completions', responses, times: 2 });
  expect([await streamedTokens(server), (await server.json('GET /api/status')).done]).toEqual([TOKENS, true]);
});

test("a recorded stream keeps the model's tokens, and loses the key", async () => {
  const { live, replayed, exported } = await recordAndReplay((response) => {
    response.writeHead(200, { 'Content-Type': 'text/event-stream; charset=utf-8' });
    for (const token of TOKENS) response.write(`data: ${JSON.stringify(chunkOf(token))}\n\n`);
    response.end('data: [DONE]\n\n');
  }, streamedTokens);
  expect([live, replayed, exported.includes('hush')]).toEqual([TOKENS, TOKENS, false]);
  expect(JSON.parse(exported).mocks[0].response.events).toHaveLength(4);
});

test('an upload replays, though its boundary is another', async () => {
  const upload = async (server) =>
    (await openaiFor(server).files.create({ file: new File(['{"a":1}\n'], 'a.jsonl'), purpose: 'batch' })).id;
  const answer = (response) => response.writeHead(200, { 'Content-Type': 'application/json' }).end('{"id":"file-1"}');
  expect(await recordAndReplay(answer, upload)).toMatchObject({ live: 'file-1', replayed: 'file-1' });
});
