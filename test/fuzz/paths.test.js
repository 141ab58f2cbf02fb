import fc from 'fast-check';
import { expect } from 'vitest';
import { soup } from './support/mutate.js';
import { fuzz, holds } from './support/runs.js';
import { startTarget } from './support/target.js';

const text = fc.string({ unit: fc.constantFrom(...'ab1.:*{}?%/ é😀'), minLength: 1, maxLength: 4 });
const escaped = (plain) => encodeURIComponent(plain).replaceAll('*', '%2A');
const registering = (server, matchRule) => server.call('PUT /api/mock/m', { json: { matchRule, response: {} } });
const explained = async (server, request) => (await server.call('POST /api/explain', { json: request })).json.winner;

fuzz('any path pattern is refused, or can be asked', async () => {
  const server = await startTarget();
  const pattern = soup(['/', '/', '/', 'a', 'b', ':id', ':x', '{id}', '{y}', '.', '-', '*', '*rest', '%2F', ':', '{']);
  const shares = { accepted: 0.25, refused: 0.1, matched: 0.15 };
  await holds(pattern, { runs: 200, shares }, async (value) => {
    if ((await registering(server, { type: 'pathPattern', value })).status !== 204) return 'refused';
    const url = encodeURI(`/${value.replace(/^\/|[#?]/g, '').toWellFormed()}`);
    return (await explained(server, { method: 'GET', url })) ? ['accepted', 'matched'] : 'accepted';
  });
});

fuzz('a path pattern captures what was put into it', async () => {
  const server = await startTarget();
  const segment = fc.record({ form: fc.constantFrom('literal', ':n', '{n}', 'x-{n}', ':n~y'), value: text });
  await holds(fc.array(segment, { minLength: 1, maxLength: 5 }), { runs: 60, shares: {} }, async (segments) => {
    const write = (capture) =>
      segments.map(({ form, value }, i) => (form === 'literal' ? escaped(value) : capture(form, value, i))).join('/');
    const value = write((form, _value, i) => form.replace('n', `n${i}`));
    const path = write((form, one) => form.replace(/:n|\{n\}/, escaped(one)));
    expect((await registering(server, { type: 'pathPattern', value })).status).toBe(204);
    expect(await server.status(`GET /mock/${path}`)).toBe(200);
    const [{ params }] = (await server.call('GET /api/requests?last=1')).json.requests;
    const captures = segments.flatMap((one, i) => (one.form === 'literal' ? [] : [[`n${i}`, one.value]]));
    expect(params).toEqual(Object.fromEntries(captures));
    expect(await server.status(`GET /mock/${path}/more`)).toBe(400);
  });
});

const propertyRule = (property, value) => ({ type: 'jsonRequestPayloadPropertyEquals', property, value });

fuzz('any property path is refused, or can be asked', async () => {
  const server = await startTarget();
  const path = soup(['a', '.a', '.a', '[a]', '[0]', '.0', '["a"]', "['a']", '$', '.', '[', ']', '[-1]', '.length'], 4);
  const input = fc.tuple(path, fc.constantFrom(1, null), fc.constantFrom({ a: 1 }, { a: { a: [1] } }, [1], 'a', null));
  const shares = { accepted: 0.25, refused: 0.1, matched: 0.01 };
  await holds(input, { runs: 200, shares }, async ([property, value, body]) => {
    if ((await registering(server, propertyRule(property, value))).status !== 204) return 'refused';
    const winner = await explained(server, { method: 'POST', url: '/', body: JSON.stringify(body) });
    return winner ? ['accepted', 'matched'] : 'accepted';
  });
});

fuzz('a property path leads to its value in each notation', async () => {
  const server = await startTarget();
  const key = fc.oneof(text, fc.constantFrom('__proto__', 'constructor', 'length', '0'), fc.nat(2));
  const steps = fc.array(fc.tuple(key, fc.constantFrom('.k', '[k]', '["k"]', "['k']")), { minLength: 1, maxLength: 5 });
  await holds(steps, { runs: 60, shares: {} }, async (all) => {
    const notation = (one, form) => (typeof one === 'number' ? '[k]' : one.includes('.') ? '["k"]' : form);
    const property = all.map(([one, form]) => notation(one, form).replace('k', one)).join('');
    const wrap = (inner, [one]) => (typeof one === 'number' ? [...Array(one).fill(0), inner] : { [one]: inner });
    expect((await registering(server, propertyRule(property, 7))).status).toBe(204);
    expect(await server.status('POST /mock/', { json: all.reduceRight(wrap, 7) })).toBe(200);
    expect(await server.status('POST /mock/', { json: all.reduceRight(wrap, 8) })).toBe(400);
  });
});
