import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { Pool } from 'undici';

const HEAP_MEGABYTES = 512;
/** This module runs inside the server. On each message, it collects garbage and reports the memory in use. */
const GAUGE = `data:text/javascript,process.on('message', () => { gc(); process.send(process.memoryUsage()); });`;

const children = new Set();
process.on('exit', () => {
  for (const child of children) child.kill('SIGKILL');
});

/** Returns a client for one channel. Its `send` takes a line such as `GET /mock/a`. */
function clientOf({ port }) {
  const pool = new Pool(`http://127.0.0.1:${port}`);
  async function send(line, { json, body = JSON.stringify(json), ...options } = {}) {
    const [method, path] = line.split(' ');
    const answer = await pool.request({ method, path, body, ...options });
    return { status: answer.statusCode, text: await answer.body.text() };
  }
  return { port, pool, send };
}

/** Starts the built server with a capped heap. `errors` collects the lines that it logs at the error level. */
export async function startWatched(...flags) {
  const child = fork('dist/cli.js', ['--base-port', '0', '--log-level', 'error', ...flags], {
    execArgv: [`--max-old-space-size=${HEAP_MEGABYTES}`, '--expose-gc', '--import', GAUGE],
    silent: true,
  });
  children.add(child);
  const errors = [];
  let stderr = '';
  child.stderr.on('data', (text) => {
    stderr += text;
  });
  const ended = once(child, 'close').then(() => /FATAL.*/.exec(stderr)?.[0] ?? stderr);
  const crashed = ended.then((reason) => Promise.reject(new Error(`the server has ended: ${reason}`)));
  const lines = createInterface(child.stdout);
  const [ready] = await Promise.race([once(lines, 'line'), crashed]);
  lines.on('line', (line) => errors.push(line));
  const channels = JSON.parse(ready).channels.map(clientOf);
  return {
    ...channels[0],
    channels,
    errors,
    /** Rejects when the process ends. */
    crashed,
    async memory() {
      child.send('measure');
      return (await once(child, 'message'))[0];
    },
    async stop() {
      child.kill('SIGKILL');
      await Promise.all([ended, ...channels.map(({ pool }) => pool.destroy())]);
    },
  };
}
