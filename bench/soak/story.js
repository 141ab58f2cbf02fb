// A story is what one test would do: it sets mocks up in a scope of its own, uses them, and resets.
import assert from 'node:assert/strict';
import { connect } from 'node:net';

/** Gives the calls to the replicas in turn. */
export function balanced(replicas) {
  let calls = 0;
  const next = () => replicas[calls++ % replicas.length];
  return {
    calls: () => calls,
    send: (line, options) => next().send(line, options),
    /** A request on a connection of its own. `closed` gives all that came back. */
    raw(line, rest = '\r\n') {
      const socket = connect(next().port, '127.0.0.1').setEncoding('latin1');
      let received = '';
      socket.on('error', () => {}).write(`${line} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n${rest}`);
      socket.on('data', (text) => {
        received += text;
      });
      return { socket, closed: new Promise((resolve) => socket.once('close', () => resolve(received))) };
    },
  };
}

function toolsFor(channel, prefix) {
  const within = (line) => line.replace(' ', ` ${prefix}`);
  /** `expected` is the text, or a pattern for it. */
  async function check(line, options, status, expected = /^/) {
    const answer = await channel.send(within(line), options);
    assert.equal(answer.status, status, `${line}: ${answer.status} ${answer.text}`);
    if (expected instanceof RegExp) assert.match(answer.text, expected);
    else assert.equal(answer.text, expected);
    return answer.text;
  }
  return {
    check,
    send: (line, options) => channel.send(within(line), options),
    raw: (line, rest) => channel.raw(within(line), rest),
    mock: (id, json) => check(`PUT /api/mock/${id}`, { json }, 204),
    arrived: (route) => check('POST /api/verify', { json: { route, waitMs: 20_000 } }, 200),
  };
}

/** `name` is new each time and goes into paths and bodies, so that a cache without a bound shows as growth. */
export async function runStory(story, channel, name, upstreamUrl) {
  const tools = toolsFor(channel, `/scope/${name}`);
  try {
    await story({ ...tools, name, upstreamUrl, channel: toolsFor(channel, '') });
  } finally {
    await tools.check('POST /api/reset', {}, 204);
  }
}

export async function resetChannel(channel, name) {
  const [root, scope] = [toolsFor(channel, ''), toolsFor(channel, `/scope/${name}`)];
  await root.mock('hang', { route: '/hang', response: { fault: 'hang' } });
  await scope.mock('own', { route: '/own', response: { content: name } });
  await root.check('PATCH /api/settings', { json: { unmatchedStatus: 404 } }, 200);
  await scope.check('GET /mock/own', {}, 200, name);
  await root.check('GET /mock/own', {}, 404);
  const { closed } = root.raw('GET /mock/hang');
  await root.arrived('/hang');
  await root.check('POST /api/reset', {}, 204);
  assert.equal(await closed, '');
  await root.check('GET /api/scopes', {}, 200, /"scopes":\[\]/);
  await root.check('GET /api/status', {}, 200, /"requests":0/);
  await scope.check('GET /mock/own', {}, 400);
}
