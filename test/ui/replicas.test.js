import { onTestFinished, test } from 'vitest';
import { launch } from '../support/process.js';
import { startRedis } from '../support/redis.js';
import { pathsOf, textsOf, visit } from './page.js';

test("one replica's dashboard follows what happens on another", async () => {
  const redis = await startRedis();
  onTestFinished(redis.kill);
  const [shown, other] = [await launch(['--redis-url', redis.url]), await launch(['--redis-url', redis.url])];
  await other.send('GET /mock/before');
  const [requests, mocks] = [await visit(shown), await visit(shown, '#/mocks')];
  await pathsOf(requests).toEqual(['/before']);

  await other.mock('twice', { route: '/after', times: 2 });
  await other.send('GET /mock/after');
  await pathsOf(requests).toEqual(['/after', '/before']);
  await textsOf(mocks.locator('tbody .calls')).toEqual(['1 / 2']);

  await other.send('POST /api/reset');
  await pathsOf(requests).toEqual([]);
  await textsOf(mocks.locator('tbody .calls')).toEqual([]);
});
