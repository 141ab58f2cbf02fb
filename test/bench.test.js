import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { selectBenchmarks } from '../bench/filter.js';

test('a filter selects the benchmarks whose name contains it, and no filter selects all', () => {
  const all = [{ name: '1 mock' }, { name: 'peers' }, { name: '10,000 mocks' }];
  expect(selectBenchmarks(all, 'mock')).toEqual([all[0], all[2]]);
  expect(selectBenchmarks(all, undefined)).toEqual(all);
});

test.each([
  ['bench/run.js', ['1 mock', 'the 100,000th mock, by header', 'peers']],
  ['bench/limits.js', ['request body', 'nesting, YAML', 'journal, one body']],
])('%s fails and lists the names if its filter selects nothing', (script, names) => {
  const { status, stdout, stderr } = spawnSync(process.execPath, [script, 'no such name'], { encoding: 'utf8' });
  expect([status, stdout]).toEqual([1, '']);
  expect(stderr).toContain('No benchmark has "no such name" in its name.');
  for (const name of names) expect(stderr).toContain(`\n  ${name}\n`);
});
