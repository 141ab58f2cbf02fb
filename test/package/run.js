import { execFile } from 'node:child_process';

/** Runs a command of this project, or `node`. A command that does not end by itself is stopped, and has no code. */
export function run(command, args, { cwd, env } = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(?:VITEST|MOCKPORT_|FORCE_COLOR)/.test(name));
  const options = { cwd, env: { ...Object.fromEntries(inherited), ...env }, timeout: 150_000, maxBuffer: 2 ** 26 };
  const file = command === 'node' ? process.execPath : `${process.cwd()}/node_modules/.bin/${command}`;
  return new Promise((resolve) => {
    const child = execFile(file, args, options, (_, stdout, stderr) =>
      resolve({ code: child.killed ? undefined : child.exitCode, stdout, output: stdout + stderr }),
    );
  });
}
