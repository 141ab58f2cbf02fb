import { expect, test, vi } from 'vitest';
import { RequestLog } from '../../src/ui/state/request-log.ts';
import { MAX_ANSWERED, MAX_MISSES } from '../../src/ui/state/rows.ts';

vi.stubGlobal('window', { setTimeout: () => 0, clearTimeout() {} });

const request = (id, mock = 'm') => ({ id, url: '/', mock, response: { statusCode: 200 } });
const idsOf = (log) => log.rows.value.map(({ id }) => id);

test('the rows in memory are bounded, and hits do not push misses out', () => {
  const log = new RequestLog();
  for (let id = 1; id <= 50_000; id++) {
    log.add(request(id, id <= 3000 ? null : 'm'));
    if (id % 20_000 === 0) log.flush();
  }
  log.flush();
  const ids = idsOf(log);
  expect(ids).toHaveLength(MAX_ANSWERED + MAX_MISSES);
  expect([ids[0], ids[MAX_ANSWERED]]).toEqual([50_000, 3000]);
});

test('requests that come while the journal is read are listed once, in order', async () => {
  const log = new RequestLog(async () => ({ requests: [request(1), request(2)] }));
  const loaded = log.load();
  for (const id of [2, 4, 3]) log.add(request(id));
  log.flush();
  await loaded;
  expect(idsOf(log)).toEqual([4, 3, 2, 1]);
});

test('a reset overtakes a read of the journal', async () => {
  const log = new RequestLog(async () => ({ requests: [request(1)] }));
  const loaded = log.load();
  log.clear();
  await loaded;
  expect(idsOf(log)).toEqual([]);
});
