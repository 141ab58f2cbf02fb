// Holds the importers' cases against the real WireMock and nock, which are installed apart from the project. It needs Java.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const PEERS = mkdtempSync(join(tmpdir(), 'mockport-peers-'));
const run = (command, ...args) => execFileSync(command, args, { env: { ...process.env, PEERS }, stdio: 'inherit' });
try {
  run(
    'npm',
    'install',
    '--prefix',
    PEERS,
    '--no-save',
    '--no-audit',
    '--no-fund',
    '--ignore-scripts',
    'wiremock@3.13.2',
    'nock@14',
  );
  run('npx', '--no', '--', 'vitest', 'run', '--config', 'test/peers/vitest.config.js');
} finally {
  rmSync(PEERS, { recursive: true });
}
