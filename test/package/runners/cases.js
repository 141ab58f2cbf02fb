// The tests that every runner runs. Each takes the fixtures, and runners.test.js lists those that must fail.
const assert = require('node:assert/strict');

const leavePending = (mock) => mock.get('/unused').id('idle').reply(200);

function failToClose(mock) {
  const close = mock.close.bind(mock);
  mock.close = () => close().then(() => Promise.reject(new Error('closing failed')));
}

const CASES = Object.entries({
  async 'a used mock'({ mock, mockport }) {
    await mockport.get('/inherited').reply(200, 'from the channel');
    await mock.get('/own').reply(200, 'from the scope');
    assert.equal(await (await fetch(`${mock.url}/own`)).text(), 'from the scope');
    assert.equal(await (await fetch(`${mock.url}/inherited`)).text(), 'from the channel');
  },
  async 'a fresh scope'({ mock, mockport }) {
    assert.equal((await mock.status()).requests, 0);
    assert.equal((await mockport.scopes()).scopes.length, 1);
  },
  async 'the check turned off'({ mock }) {
    mock.autoVerify = false;
    await leavePending(mock);
    await fetch(new URL('/unchecked', mock.url));
  },
  'a pending mock': ({ mock }) => leavePending(mock),
  async 'an unmatched request'({ mock }) {
    await mock.get('/users/7').optional().reply(200);
    await fetch(`${mock.url}/users/8`);
  },
  async 'its own failure and a pending mock'({ mock }) {
    await leavePending(mock);
    throw new Error('the test itself failed');
  },
  async 'a reply function that throws'({ mock }) {
    await mock.get('/a').reply(() => assert.fail('the reply function failed'));
    assert.equal((await fetch(`${mock.url}/a`)).status, 500);
  },
  async 'an SDK that drops the path'({ mock }) {
    await fetch(new URL('/v1/customers', mock.url));
  },
  async 'a scope that fails to close'({ mock }) {
    mock.autoVerify = false;
    failToClose(mock);
  },
  async 'a scope that fails to close, and a pending mock'({ mock }) {
    await leavePending(mock);
    failToClose(mock);
  },
});

const SHARED = { url: process.env.SHARED_URL, token: 'secret' };

/** Two files call this, and each waits for the other. So it passes only if two workers run at the same time. */
async function meetOtherWorker({ mock, mockport }, runner) {
  await mock.get('/pid').times(1).reply(200, `${process.pid}`);
  await fetch(`${mockport.url}/arrived/${runner}`, { method: 'POST' });
  await mockport.verify({ route: `POST /arrived/${runner}`, count: 2, waitMs: 60_000 });
  assert.equal(await (await fetch(`${mock.url}/pid`)).text(), `${process.pid}`);
}

/** Uses a mock that only this test may see, slowly enough for concurrent tests to overlap. */
async function useOwnMock(mock, name) {
  await mock.get('/who').times(1).reply({ content: name, delayMs: 20 });
  assert.equal(await (await fetch(`${mock.url}/who`)).text(), name);
}

module.exports = { CASES, SHARED, leavePending, meetOtherWorker, useOwnMock };
