import { execFile } from 'node:child_process';
import { expect, onTestFinished } from 'vitest';
import { recording } from '../support/recording.js';

export const baseUrlOf = ({ port }) => `http://127.0.0.1:${port}/mock`;

export const sendJson = (response, json, headers = {}, status = 200) =>
  response.writeHead(status, { 'Content-Type': 'application/json', ...headers }).end(JSON.stringify(json));

/**
 * Runs `use` with a server that records `answer`, stops that upstream, and runs `use` again with a server that has only
 * the export. `use` is given the server, and whether it replays.
 */
export async function recordAndReplay(answer, use, ...flags) {
  const recorder = await recording(answer, ...flags);
  const live = await use(recorder, false);
  recorder.up.close();
  const player = await recorder.player(...flags.filter((flag) => flag === '--cors'));
  const replayed = await use(player, true);
  expect((await player.json('GET /api/status')).unmatched).toBe(0);
  return { live, replayed, exported: await recorder.exported() };
}

/** Runs a program with only the PATH and these variables, so that no proxy or credential of this machine reaches it. */
export function run(command, args, cwd, variables = {}) {
  const env = { PATH: process.env.PATH, NO_COLOR: '1', ...variables };
  return new Promise((resolve) => {
    const child = execFile(command, args, { cwd, env }, (error, stdout, stderr) =>
      resolve({ exitCode: error ? (error.code ?? error.signal) : 0, output: stdout + stderr }),
    );
    onTestFinished(() => child.kill());
  });
}
