// The container's health check. It runs on Node, so that the image needs no curl.
import { readFileSync } from 'node:fs';
import { get } from 'node:http';
import { readConfig } from '../server/config/read-config.ts';

/** Reads the server's flags, which a health check does not inherit. In a container the server is PID 1.  */
function flagsOfServer(): string[] {
  const words = readFileSync('/proc/1/cmdline', 'utf8').split('\0').slice(0, -1);
  const script = words.findIndex((word) => word.endsWith('dist/cli.js'));
  return script === -1 ? [] : words.slice(script + 1);
}

const { host, basePort } = readConfig(flagsOfServer(), process.env);
const isWildcard = host === '0.0.0.0' || host === '::';

get({ host: isWildcard ? '127.0.0.1' : host, port: basePort, path: '/api/health' }, ({ statusCode }) => {
  process.exit(statusCode === 200 ? 0 : 1);
}).on('error', (error) => {
  process.stderr.write(`${error.message}\n`);
  process.exit(1);
});
