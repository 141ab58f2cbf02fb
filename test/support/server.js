import { request } from 'node:http';
import { pino } from 'pino';
import { expect, onTestFinished } from 'vitest';
import { readConfig } from '../../src/config/read-config.ts';
import { listen } from '../../src/server/server.ts';

/** A client that sends paths and headers exactly as they are written. `send` takes a line such as `GET /mock/a`. */
export function client(port, prefix = '') {
  const send = (
    line,
    { headers = {}, json, body = json === undefined ? undefined : JSON.stringify(json), agent } = {},
  ) =>
    new Promise((resolve, reject) => {
      const [method, path] = line.split(' ');
      const length = body === undefined ? {} : { 'content-length': Buffer.byteLength(body) };
      const options = {
        host: '127.0.0.1',
        port,
        method,
        path: prefix + path,
        headers: { ...length, ...headers },
        agent: agent ?? false,
      };
      request(options, async (response) => {
        const bytes = Buffer.concat(await response.toArray().catch((error) => [reject(error) ?? Buffer.alloc(0)]));
        const text = String(bytes);
        const { statusCode: status, headers, rawHeaders } = response;
        const isJson = /json/.test(headers['content-type']) && !/^(?:\/scope\/[^/]+)?\/mock\//.test(path);
        resolve({ status, headers, rawHeaders, bytes, text, json: isJson ? JSON.parse(text) : undefined });
      })
        .on('error', reject)
        .end(body === undefined ? undefined : Buffer.from(body));
    });
  const register = (id, definition) =>
    send(`POST /api/mock/${id}`, typeof definition === 'string' ? { body: definition } : { json: definition });
  return {
    port,
    send,
    register,
    scope: (name) => client(port, `/scope/${name}`),
    text: async (line, options) => (await send(line, options)).text,
    status: async (line, options) => (await send(line, options)).status,
    json: async (line, options) => (await send(line, options)).json,
    /** Registers a mock that must be refused, and returns the first error. */
    async refusal(definition) {
      const { status, json } = await register('refused', definition);
      expect(status).toBe(400);
      return `${json.errors[0].pointer}: ${json.errors[0].message}`;
    },
    /** Registers a mock that answers with its own id, and returns the warnings. */
    async mock(id, definition) {
      const whole =
        typeof definition === 'string'
          ? definition
          : { ...(!definition.responses && { response: { content: id } }), ...definition };
      const { status, text, headers } = await register(id, whole);
      expect(status, text).toBe(204);
      return headers['mockport-warning'];
    },
  };
}

/** Starts a server for one test. Its log lines are collected in `logs`. */
export const start = (...flags) => startWith(undefined, ...flags);

export async function startWith(plugins, ...flags) {
  const logs = [];
  const config = readConfig(['--base-port', '0', ...flags], {});
  const log = pino({ level: config.logLevel }, { write: (line) => logs.push(JSON.parse(line)) });
  const server = await listen(config, log, plugins);
  onTestFinished(async () => {
    await server.close();
    expect(logs.filter(({ level }) => level >= 50)).toEqual([]);
  });
  const channels = server.channels.map(({ port }) => client(port));
  return { ...channels[0], channels, logs, close: server.close };
}
