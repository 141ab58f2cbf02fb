import { expect } from '@jest/globals';
import { MockportError, startServer } from 'mockport';
import { connect } from 'mockport/client';
import { test } from 'mockport/jest';

test('TypeScript', async ({ mock }) => {
  await mock.get('/a').reply(200, 'typed');
  expect(await (await fetch(`${mock.url}/a`)).text()).toBe('typed');

  await using server = await startServer();
  await using remote = await connect(server.url);
  await expect(remote.getMock('none')).rejects.toBeInstanceOf(MockportError);
});
