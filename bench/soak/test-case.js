// Runs the soak's test cases. Each acts like a user's test: it registers mocks in its own scope, uses them, and resets.
import assert from 'node:assert/strict';
import { connect } from 'node:net';

/** Returns a client that sends its calls to the replicas in turn. */
export function roundRobin(replicas) {
  let calls = 0;
  const next = () => replicas[calls++ % replicas.length];
  return {
    calls: () => calls,
    send: (line, options) => next().send(line, options),
    /** Sends a request on a connection of its own. `closed` resolves to everything that was received. */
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
  /** Sends a request and checks the response. `expected` is the body's text, or a RegExp for it. */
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

/** Runs a test case. `name` is unique and goes into paths and bodies, so that an unbounded cache shows as growth. */
export async function runTestCase(testCase, channel, name, upstreamUrl) {
  const tools = toolsFor(channel, `/scope/${name}`);
  try {
    await testCase({ ...tools, name, upstreamUrl, channel: toolsFor(channel, '') });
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
