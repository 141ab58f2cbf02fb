import { randomUUID } from 'node:crypto';
import { request } from 'node:http';
import { pino } from 'pino';
import { expect, inject, onTestFinished } from 'vitest';
import { readConfig } from '../../src/server/config/read-config.ts';
import { listen } from '../../src/server/server.ts';

/** Set when the suite runs against Redis. Each server is then two replicas, which take the calls in turn. */
export const REDIS_URL = inject('redisUrl');

/**
 * A client that sends paths and headers exactly as they are written. `send` takes a line such as `GET /mock/a`.
 * Given several ports, it acts as a load balancer.
 */
export function client(ports, prefix = '', turn = { count: 0 }) {
  const all = [ports].flat();
  const send = (
    line,
    { headers = {}, json, body = json === undefined ? undefined : JSON.stringify(json), agent } = {},
  ) =>
    new Promise((resolve, reject) => {
      const [method, path] = line.split(' ');
      const length = body === undefined ? {} : { 'content-length': Buffer.byteLength(body) };
      const named = all.length === 1 || Object.keys(headers).some((name) => /^host$/i.test(name));
      const options = {
        host: '127.0.0.1',
        port: all[turn.count++ % all.length],
        method,
        path: prefix + path,
        headers: { ...length, ...(!named && { Host: `127.0.0.1:${all[0]}` }), ...headers },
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
    port: all[0],
    send,
    register,
    scope: (name) => client(ports, `/scope/${name}`, turn),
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

export function startWith(plugins, ...flags) {
  if (!REDIS_URL) return startReplicas(1, flags, plugins);
  return startReplicas(2, ['--redis-url', REDIS_URL, '--redis-prefix', randomUUID(), ...flags], plugins);
}

export async function startReplicas(count, flags, plugins) {
  const logs = [];
  const config = readConfig(['--base-port', '0', ...flags], {});
  const log = pino({ level: config.logLevel }, { write: (line) => logs.push(JSON.parse(line)) });
  const servers = [];
  const close = () => Promise.all(servers.map((server) => server.close()));
  onTestFinished(async () => {
    await close();
    expect(logs.filter(({ level }) => level >= 50)).toEqual([]);
  });
  while (servers.length < count) servers.push(await listen(config, log, plugins));
  const channels = config.channels.map((_, index) => client(servers.map((server) => server.channels[index].port)));
  const replicas = servers.map((server) => {
    const own = server.channels.map(({ port }) => client(port));
    return { ...own[0], channels: own, close: server.close };
  });
  return { ...channels[0], channels, replicas, logs, close };
}
