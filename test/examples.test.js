import { exec } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';

test('the checkout example passes, by the command in its README', async () => {
  const [, command] = /^```sh\n(.*)\n```/m.exec(readFileSync('examples/checkout/README.md', 'utf8'));
  const { stdout } = await promisify(exec)(command, { env: { PATH: process.env.PATH, NO_COLOR: '1' } });
  expect(stdout).toMatch(/Tests +3 passed \(3\)/);
}, 60_000);
