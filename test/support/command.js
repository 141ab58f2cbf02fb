import { vi } from 'vitest';
import { check, convert } from '../../src/cli/commands.ts';

/** Runs `check` or `convert` in this process, which is many times quicker than `run` in process.js. */
export async function runCommand(name, ...args) {
  const spies = [process.stdout, process.stderr].map((stream) => vi.spyOn(stream, 'write').mockReturnValue(true));
  try {
    const code = await { check, convert }[name](args);
    const [stdout, stderr] = spies.map(({ mock }) => mock.calls.map(([text]) => text).join(''));
    return { code, stdout, stderr };
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}
