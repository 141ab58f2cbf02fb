import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { freePorts } from './ports.js';

/** Starts a `redis-server` on loopback, by default on a free port, which saves nothing by itself. */
export async function startRedis({ port, flags = [], command = ['redis-server'] } = {}) {
  port ??= (await freePorts(1))[0];
  const args = [...command.slice(1), '--port', String(port), '--bind', '127.0.0.1', '--save', '', ...flags];
  const child = spawn(command[0], args, { stdio: ['ignore', 'pipe', 'inherit'] });
  await new Promise((resolve, reject) => {
    let output = '';
    child.stdout.on('data', (text) => {
      output += text;
      if (output.includes('Ready to accept connections')) resolve();
    });
    child.on('error', () => reject(new Error('This needs redis-server (apt-get install redis-server).')));
    child.on('exit', () => reject(new Error(`redis-server has ended:\n${output}`)));
  });
  const ended = once(child, 'exit');
  const kill = async () => void (child.kill('SIGKILL') && (await ended));
  return { port, url: `redis://127.0.0.1:${port}`, child, kill };
}
