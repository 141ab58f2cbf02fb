import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { Agent } from 'node:http';
import { Redis } from 'ioredis';
import { expect, onTestFinished, test } from 'vitest';
import { folder } from '../support/folder.js';
import { launch } from '../support/process.js';
import { REDIS_URL, start, startReplicas } from '../support/server.js';
import { head, open } from '../support/socket.js';
import { upstream } from '../support/upstream.js';

const flagsOf = (prefix = randomUUID()) => ['--redis-url', REDIS_URL, '--redis-prefix', prefix];
const times = (count, call) => Promise.all(Array.from({ length: count }, (_, index) => call(index)));
const numbers = (count) => Array.from({ length: count }, (_, index) => index);
const sorted = (texts) => texts.map(Number).sort((a, b) => a - b);

function inspector() {
  const redis = new Redis(REDIS_URL);
  onTestFinished(() => redis.disconnect());
  return redis;
}

test('a queue of limited mocks gives each answer once, however many ask at a time', async () => {
  const server = await startReplicas(3, flagsOf());
  const mocks = numbers(150).map((index) => ({
    id: `m${index}`,
    route: '/x',
    times: 1,
    response: { content: `${index}` },
  }));
  await server.send('POST /api/import', { json: mocks });
  const answers = await times(180, () => server.send('GET /mock/x'));
  expect(sorted(answers.filter(({ status }) => status === 200).map(({ text }) => text))).toEqual(numbers(150));
  expect(await server.json('GET /api/status')).toEqual({ done: false, pending: [], requests: 180, unmatched: 30 });
});

test('a replica that has seen none of a long queue being used finds its end', async () => {
  const [a, b] = (await start()).replicas;
  await a.send('POST /api/import', {
    json: numbers(61).map((index) => ({ id: `m${index}`, route: '/x', times: 1, response: { content: `${index}` } })),
  });
  await times(60, () => a.send('GET /mock/x'));
  expect(await b.text('GET /mock/x')).toBe('60');
});

test('a sequence and a scenario take each step once', async () => {
  const server = await startReplicas(3, flagsOf());
  await server.mock('sequence', { route: '/s', responses: numbers(60).map((index) => ({ content: `${index}` })) });
  for (const step of numbers(3)) {
    const scenario = {
      name: 'ring',
      state: step === 0 ? 'start' : `${step}`,
      next: step === 2 ? 'start' : `${step + 1}`,
    };
    await server.mock(`${step}`, { route: '/r', scenario });
  }
  expect(sorted(await times(60, () => server.text('GET /mock/s')))).toEqual(numbers(60));
  await times(90, () => server.text('GET /mock/r'));
  const { requests } = await server.json('GET /api/requests?route=/r');
  expect(requests.map(({ mock }) => Number(mock))).toEqual(numbers(90).map((index) => index % 3));
});

test('requests go on being answered, and counted, while mocks keep changing', async () => {
  const [a, b] = (await start()).replicas;
  await a.mock('m', { route: '/x' });
  let isOver = false;
  const churn = times(4, async (index) => {
    while (!isOver) await a.mock(`other${index}`, { route: `/other${index}` });
  });
  for (const _ of numbers(10)) expect(new Set(await times(10, () => b.text('GET /mock/x')))).toEqual(new Set(['m']));
  isOver = true;
  await churn;
  expect((await a.json('GET /api/mock/m')).calls).toBe(100);
});

test('a late replica has everything, in the same order, when it is ready', async () => {
  const flags = flagsOf();
  const first = await startReplicas(1, flags);
  for (const id of ['z', 'a', 'm']) await first.mock(id, { route: '/x' });
  await first.mock('exact', '{"route": "/n", "times": 2, "response": {"json": {"2": 9007199254740993, "1": 1.10}}}');
  await first.send('PATCH /api/settings', { json: { unmatchedStatus: 404 } });
  await first.scope('s').mock('own', { route: '/y', scenario: { name: 'c', next: 'on' } });
  await Promise.all([first.send('GET /mock/n'), first.scope('s').send('GET /mock/y')]);
  const late = await startReplicas(1, flags);
  for (const path of ['export', 'mock', 'settings', 'scopes', 'requests', 'status'])
    expect(await late.text(`GET /api/${path}`)).toBe(await first.text(`GET /api/${path}`));
  expect((await late.scope('s').json('GET /api/scenarios')).scenarios[0].state).toBe('on');
  expect([await late.text('GET /mock/x'), await late.text('GET /mock/n')]).toEqual([
    'm',
    '{"2":9007199254740993,"1":1.10}',
  ]);
  expect(await first.status('GET /mock/n')).toBe(404);
});

test('a replica that is further behind than the log of changes loads everything', async () => {
  const flags = flagsOf();
  const [a, b] = [await startReplicas(1, flags), await launch(flags)];
  for (const id of ['kept', 'gone']) await a.mock(id, { route: `/${id}` });
  await a.scope('s').mock('own', { route: '/own' });
  await b.send('GET /mock/kept');
  b.child.kill('SIGSTOP');
  await a.send('DELETE /api/mock/gone');
  await a.scope('s').send('POST /api/reset');
  for (const letter of 'abc') await a.mock('large', { route: '/large', response: { content: letter.repeat(9e6) } });
  b.child.kill('SIGCONT');
  await expect.poll(() => b.status('GET /api/health'), { timeout: 10_000 }).toBe(200);
  expect((await b.json('GET /api/scopes')).scopes).toEqual([]);
  expect((await b.json('GET /api/mock/kept')).calls).toBe(1);
  expect([await b.status('GET /mock/gone'), (await b.text('GET /mock/large'))[0]]).toEqual([400, 'c']);
});

test('replicas with the same files share their mocks, and a new one resets nothing', async () => {
  const mocks = ['once', 'deleted', 'replaced'].map((id) => ({
    id,
    route: `/${id}`,
    times: 1,
    response: { content: 'file' },
  }));
  const flags = [...flagsOf(), '--mocks', folder({ 'a.json': JSON.stringify(mocks) })];
  const first = await startReplicas(1, flags);
  await first.send('GET /mock/once');
  await first.send('DELETE /api/mock/deleted');
  await first.mock('replaced', { route: '/replaced' });
  const second = await startReplicas(1, flags);
  const callsOn = async (one) => (await one.json('GET /api/mock')).mocks.map(({ id, calls }) => `${id} ${calls}`);
  expect(await callsOn(second)).toEqual(['once 1', 'replaced 0']);
  expect([await second.status('GET /mock/once'), await second.text('GET /mock/replaced')]).toEqual([400, 'replaced']);
  expect(await second.status('POST /api/verify', { json: { mock: 'once', count: 1 } })).toBe(200);
  await second.send('POST /api/reset?all=true');
  expect(await callsOn(await startReplicas(1, flags))).toEqual([]);
  await second.send('POST /api/reset');
  expect(await callsOn(first)).toEqual(['once 0', 'deleted 0', 'replaced 0']);
});

test('killing a replica under load loses no request that it has answered', async () => {
  const flags = flagsOf();
  const [doomed, survivor] = [await launch(flags), await startReplicas(1, flags)];
  await doomed.mock('m', { route: '/:number' });
  const answered = [];
  await times(8, async (lane) => {
    for (let number = lane; await doomed.send(`GET /mock/${number}`).catch(() => {}); number += 8)
      if (answered.push(`${number}`) === 100) doomed.child.kill('SIGKILL');
  });
  const { requests } = await survivor.json('GET /api/requests');
  expect(requests.map(({ params }) => params.number)).toEqual(expect.arrayContaining(answered));
  expect((await survivor.json('GET /api/mock/m')).calls).toBe(requests.length);
});

test('a reset on one replica ends what hangs and waits on another', async () => {
  const [a, b] = (await start()).replicas;
  await a.mock('hang', { route: '/x', response: { fault: 'hang' } });
  const hanging = expect(b.send('GET /mock/x')).rejects.toThrow();
  expect(await a.status('POST /api/verify', { json: { mock: 'hang', waitMs: 5000 } })).toBe(200);
  await a.send('POST /api/reset');
  await hanging;
});

test('a watch fails on a request that another replica answers, and a wait for all to be done on its miss', async () => {
  const [a, b] = (await start()).replicas;
  await a.mock('m', { route: '/x' });
  const verdicts = [{ route: '/y', count: 0 }, { done: true }].map((json) =>
    a.json('POST /api/verify', { json: { ...json, waitMs: 20_000 } }),
  );
  await b.send('GET /mock/y');
  await a.send('GET /mock/x');
  expect((await Promise.all(verdicts)).map(({ message }) => message)).toEqual([
    expect.stringContaining('but got 1'),
    expect.stringContaining('1 request went unmatched'),
  ]);
});

test('the requests that arrive together share one round trip', async () => {
  const prefix = randomUUID();
  const server = await startReplicas(1, flagsOf(prefix));
  await server.mock('m', { route: '/x' });
  const connection = await open(server.port);
  connection.write(head('GET /mock/x').repeat(50));
  await connection.until({ test: (text) => text.split('200 OK').length > 50 });
  expect(await inspector().xlen(`${prefix}:v1:{0}:requests`)).toBe(1);
  expect((await server.json('GET /api/requests')).requests.map(({ id }) => id)).toEqual(
    numbers(50).map((id) => id + 1),
  );
});

test('keys have a prefix, a version and a tag; they stay bounded, and others are left alone', async () => {
  const [prefix, redis] = [randomUUID(), inspector()];
  await redis.set(`${prefix}:foreign`, 'kept');
  const server = await startReplicas(1, [...flagsOf(prefix), '--channels', 'pay,mail', '--journal-size', '5']);
  const neighbour = await startReplicas(1, [...flagsOf(), '--channels', 'pay,mail']);
  await neighbour.mock('theirs', { route: '/x' });
  await server.scope('s').mock('m', { route: '/x' });
  const agent = new Agent({ keepAlive: true });
  onTestFinished(() => agent.destroy());
  for (const _ of numbers(1100)) await server.scope('s').send('GET /mock/x', { agent });
  expect(await redis.xlen(`${prefix}:v1:{pay}:requests`)).toBe(1000);
  expect(await server.scope('s').json('GET /api/requests?limit=0')).toEqual({ requests: [], dropped: 1095 });
  expect(await server.scope('s').status('POST /api/verify', { json: { route: '/y', count: 0 } })).toBe(409);
  await server.send('POST /api/reset');
  const keys = (await redis.keys(`${prefix}:*`)).map((key) => key.slice(prefix.length));
  expect(keys.filter((key) => !/^:v1:\{(?:pay|mail)\}:/.test(key))).toEqual([':foreign']);
  expect(keys.filter((key) => /:(?:mocks|usage):/.test(key))).toEqual([]);
  expect(await neighbour.text('GET /mock/x')).toBe('theirs');
});

test('a replica that cannot use a mock says so, rather than answer without it', async () => {
  const flags = flagsOf();
  const able = await startReplicas(1, [...flags, '--files', folder({ 'a.txt': 'a' })]);
  const unable = await launch(flags);
  await able.mock('wide', { route: '/*' });
  await able.mock('file', { route: '/x', response: { file: 'a.txt' } });
  for (const line of ['GET /mock/x', 'GET /scope/s/mock/x', 'GET /api/export'])
    expect(await unable.text(line)).toMatch(/"status":503.*cannot use the mock \\"file\\".*--files.*same flags/);
  expect(await unable.status('DELETE /api/mock/file')).toBe(204);
  expect(await unable.text('GET /mock/x')).toBe('wide');
});

test('replicas sign with one CA, and with one seed hand out different ids, the same in each run', async () => {
  const run = async () => {
    const server = await start('--seed', 's');
    await server.mock('m', { route: '/x', response: { template: true, content: '{{uuid}}' } });
    return [server, [await server.text('GET /mock/x'), await server.text('GET /mock/x')]];
  };
  const [[server, ids], [, again]] = [await run(), await run()];
  expect([new Set(ids).size, again]).toEqual([2, ids]);
  const [one, other] = await times(2, () => server.text('GET /api/ca.pem'));
  expect([one, other]).toEqual([expect.stringContaining('BEGIN CERTIFICATE'), one]);
});

test('replicas that record one request at once lose none of its answers', async () => {
  let count = 0;
  const up = await upstream((response) => response.end(`${count++}`));
  const server = await start('--mode', 'record', '--forward-to', up.url);
  await times(20, () => server.send('GET /mock/x'));
  const [{ responses }] = (await server.json('GET /api/export')).mocks;
  expect(sorted(responses.map(({ content }) => content))).toEqual(numbers(20));
});

test('a one-time mock that keeps being replaced never answers twice', async () => {
  const server = await startReplicas(3, flagsOf());
  const answers = [];
  let isOver = false;
  const traffic = times(12, async () => {
    while (!isOver) answers.push(await server.text('GET /mock/x'));
  });
  for (const index of numbers(60)) await server.mock('m', { route: '/x', times: 1, response: { content: `${index}` } });
  isOver = true;
  await traffic;
  const served = answers.filter((text) => /^\d+$/.test(text));
  expect(served.length).toBeGreaterThan(10);
  expect(served).toEqual([...new Set(served)]);
});

test('a late replica scans for mocks that are too many for one reply', async () => {
  const flags = flagsOf();
  const first = await startReplicas(1, flags);
  await first.send('POST /api/import', {
    json: numbers(2500).map((index) => ({ id: `m${index}`, route: '/x', response: {} })),
  });
  await first.scope('s').mock('own', { route: '/y' });
  const late = await startReplicas(1, flags);
  expect(await late.text('GET /api/export')).toBe(await first.text('GET /api/export'));
  expect(await late.scope('s').text('GET /mock/y')).toBe('own');
});

test('a request for a changed file counts on a replica that reads the change later', async () => {
  const fileOf = (content) => JSON.stringify({ route: '/x', response: { content } });
  const [flags, behind] = [flagsOf(), folder({ 'm.json': fileOf('old') })];
  const a = await startReplicas(1, [...flags, '--mocks', folder({ 'm.json': fileOf('newer') })]);
  const b = await startReplicas(1, [...flags, '--mocks', behind, '--watch']);
  await a.send('GET /mock/x');
  await b.send('GET /api/requests');
  writeFileSync(`${behind}/m.json`, fileOf('newer'));
  await expect.poll(() => b.text('GET /api/export'), { timeout: 10_000 }).toContain('newer');
  expect(await b.json('POST /api/verify', { json: { mock: 'm', count: 0 } })).toMatchObject({ ok: false, count: 1 });
});
