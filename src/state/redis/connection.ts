import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { performance } from 'node:perf_hooks';
import { clearInterval, clearTimeout, setImmediate, setInterval, setTimeout } from 'node:timers';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis, type RedisOptions } from 'ioredis';
import { withoutBrackets } from '../../request/address.ts';
import { StateUnavailableError } from '../state.ts';

/** Redis refuses a script that it has not begun by then, so that a call which was given up is never made later. */
const DEADLINE_MS = 1000;
/** A Redis that says nothing for this long counts as away. */
const SILENCE_MS = 1500;
/** A large call gets more time to be sent and run. */
const BYTES_PER_MS = 10_000;
const RETRY_MS = 200;
const LATE_TRIES = 3;
const MIN_VERSION = 7;
/** A call's own bytes count against Redis's memory, so a health check sends about as many as a request may. */
const MIN_PROBE_BYTES = 128 * 1024;
const MAX_PROBE_BYTES = 8 * 1024 * 1024;

const FULL = ' POST /api/reset frees the journal; to keep it smaller, lower --journal-size.';

export class RedisTooOldError extends Error {}

/** Node only names the host in the handshake if it is told to, and hosted services route by that name. */
function tlsOptionsOf(url: string): Pick<RedisOptions, 'tls'> {
  const { protocol, hostname } = new URL(url);
  return protocol === 'rediss:' && !isIP(withoutBrackets(hostname)) ? { tls: { servername: hostname } } : {};
}

const NAMES = ['batch', 'change', 'read'] as const;
export type ScriptName = (typeof NAMES)[number];
export type Blob = string | Buffer;

const lua = (name: string): string => readFileSync(new URL(`./lua/${name}.lua`, import.meta.url), 'utf8');

type Client = Redis & Record<`${ScriptName}Buffer`, (...args: Blob[]) => Promise<[number, Buffer, ...unknown[]]>>;

/** A channel's place in Redis. */
export interface ChannelStorage {
  connection: RedisConnection;
  /** Its meta key, from which the scripts derive the others. */
  key: string;
  journalSize: number;
}

export interface Watcher {
  onDown(error: StateUnavailableError): void;
  onUp(): void;
}

/** The connection to Redis. While there is none it refuses at once: nothing is queued, and nothing is sent again. */
export class RedisConnection {
  /** Without its credentials. */
  readonly address: string;
  readonly #url: string;
  readonly #watcher: Watcher;
  readonly #scripts = Object.fromEntries(
    NAMES.map((name) => [name, { lua: lua('prelude') + lua(name), numberOfKeys: 1 }]),
  );
  #client: Client | undefined;
  #outage: StateUnavailableError;
  /** From `performance.now` to Redis's clock. It errs on the early side. */
  #offset = 0;
  #retry: NodeJS.Timeout | undefined;
  #isClosed = false;
  /** The size of the last call that Redis had no memory for, unless it has taken a write since. */
  #refusedBytes = 0;

  constructor(url: string, watcher: Watcher) {
    this.address = new URL(url).host;
    this.#url = url;
    this.#watcher = watcher;
    this.#outage = this.#away('it is not connected');
  }

  /** Tries once. After it has worked, the link reconnects by itself. */
  async connect(): Promise<void> {
    const client = new Redis(this.#url, {
      lazyConnect: true,
      retryStrategy: null,
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      disconnectTimeout: 0,
      maintNotifications: 'disabled',
      protocol: 2,
      ...tlsOptionsOf(this.#url),
      scripts: this.#scripts,
    }) as Client;
    // A rejection only says that the connection is closed, and a database that cannot be selected gives none.
    let cause: Error | undefined;
    client.on('error', (error) => {
      cause ??= error;
    });
    try {
      // An ACL may forbid INFO, and the version is then taken on trust.
      const greeting = client.connect().then(() => Promise.all([client.time(), client.info('server').catch(() => '')]));
      const [[seconds], info] = await heeded(client, SILENCE_MS, greeting);
      const version = /^redis_version:(\S+)/m.exec(info)?.[1];
      if (version && Number.parseInt(version, 10) < MIN_VERSION) throw new RedisTooOldError(`it is version ${version}`);
      if (cause || this.#isClosed) throw new Error('it is closed');
      this.#offset = 1000 * Number(seconds) - performance.now();
    } catch (error) {
      client.disconnect();
      throw cause ?? error;
    }
    this.#client = client.once('close', () => this.#lose(client, 'the connection was closed'));
  }

  /** Gives the script's status and the rest of its reply. Fails with `StateUnavailableError`. */
  async run<Rest>(script: ScriptName, key: string, ask: object, ...blobs: Blob[]): Promise<[string, Rest]> {
    const size = blobs.reduce((bytes, { length }) => bytes + length, 0);
    const extraMs = size / BYTES_PER_MS;
    const json = JSON.stringify(ask);
    // A call that is late has done nothing. The cause may be a pause of this process, or a clock that was set.
    for (let tries = 0; tries < LATE_TRIES; tries++) {
      let runsUntil = 0;
      const call = (client: Redis): ReturnType<Client['readBuffer']> => {
        runsUntil = performance.now() + DEADLINE_MS + extraMs;
        return (client as Client)[`${script}Buffer`](key, String(Math.floor(runsUntil + this.#offset)), json, ...blobs);
      };
      const [now, status, ...rest] = await this.use(call, extraMs).catch(async (error) => {
        if (error.message.includes('OOM')) this.#refusedBytes = size;
        // It may still be on its way, and must not be carried out after it has been refused.
        if (script !== 'read' && error === this.#outage) await sleep(Math.max(0, runsUntil - performance.now()));
        throw error;
      });
      this.#offset = now - performance.now();
      if (script !== 'read') this.#refusedBytes = 0;
      if (String(status) !== 'late') return [String(status), rest as Rest];
    }
    throw this.#away('it is too slow');
  }

  /** Fails with `StateUnavailableError` if Redis refuses writes. Nothing is written, since the key must not exist. */
  async assertWritable(absentKey: string): Promise<void> {
    const padding = Buffer.alloc(Math.min(Math.max(MIN_PROBE_BYTES, 2 * this.#refusedBytes), MAX_PROBE_BYTES));
    await this.use((redis) => redis.set(absentKey, padding, 'XX'), padding.length / BYTES_PER_MS);
    this.#refusedBytes = 0;
  }

  /** Fails with `StateUnavailableError`. */
  async use<T>(command: (client: Redis) => Promise<T>, extraMs = 0): Promise<T> {
    const client = this.#client;
    if (!client) throw this.#outage;
    try {
      return await heeded(client, SILENCE_MS + extraMs, command(client));
    } catch (error) {
      const { name, message } = error as Error;
      // After a failover, a new connection may reach the new primary.
      if (name === 'ReplyError' && !message.includes('READONLY'))
        throw new StateUnavailableError(
          `Redis at ${this.address} has refused a call: ${message}${message.includes('OOM') ? FULL : ''}`,
        );
      this.#lose(client, message);
      throw this.#outage;
    }
  }

  close(): void {
    const client = this.#client;
    this.#isClosed = true;
    this.#client = undefined;
    clearTimeout(this.#retry);
    client?.disconnect();
  }

  #away(cause: string): StateUnavailableError {
    return new StateUnavailableError(
      `Redis at ${this.address} is away (${cause}). Try again when /api/health answers 200.`,
    );
  }

  #lose(client: Client, cause: string): void {
    if (this.#client !== client) return;
    this.#client = undefined;
    client.disconnect();
    this.#outage = this.#away(cause);
    this.#watcher.onDown(this.#outage);
    this.#reconnect();
  }

  #reconnect(): void {
    if (this.#isClosed) return;
    const attempt = (): Promise<void> => this.connect().then(this.#watcher.onUp, () => this.#reconnect());
    this.#retry = setTimeout(attempt, RETRY_MS);
  }
}

/** Fails if no byte comes for so long. A long reply may take longer. */
function heeded<T>(client: Redis, patienceMs: number, reply: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    let heard = client.stream?.bytesRead ?? 0;
    const check = (): void => {
      const bytes = client.stream?.bytesRead ?? 0;
      if (bytes === heard) {
        clearInterval(timer);
        reject(new Error(`it has been silent for ${Math.round(patienceMs)} ms`));
      }
      heard = bytes;
    };
    // If this process has been busy, the reply may be waiting to be read.
    const timer = setInterval(() => setImmediate(check), patienceMs);
    reply.then(resolve, reject).finally(() => clearInterval(timer));
  });
}
