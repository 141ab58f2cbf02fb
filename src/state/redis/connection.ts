import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { performance } from 'node:perf_hooks';
import { clearInterval, clearTimeout, setImmediate, setInterval, setTimeout } from 'node:timers';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis, type RedisOptions } from 'ioredis';
import { withoutBrackets } from '../../request/address.ts';
import { StateUnavailableError } from '../state.ts';

/** A script that starts later than this does nothing, so a call that the replica gave up on is never applied later. */
const DEADLINE_MS = 1000;
/** A Redis that sends nothing for this long counts as unavailable. */
const SILENCE_MS = 1500;
/** A large call gets more time to be sent and run. */
const BYTES_PER_MS = 10_000;
const RETRY_MS = 200;
const LATE_TRIES = 3;
const MIN_VERSION = 7;
/** A call's own bytes count against Redis's memory limit, so a health check sends about as many as a request may. */
const MIN_PROBE_BYTES = 128 * 1024;
const MAX_PROBE_BYTES = 8 * 1024 * 1024;

const OOM_ADVICE = ' POST /api/reset frees the journal; to keep it smaller, lower --journal-size.';

export class RedisTooOldError extends Error {}

/** Node only sends the server name (SNI) if it is told to, and hosted Redis services route by that name. */
function tlsOptionsOf(url: string): Pick<RedisOptions, 'tls'> {
  const { protocol, hostname } = new URL(url);
  return protocol === 'rediss:' && !isIP(withoutBrackets(hostname)) ? { tls: { servername: hostname } } : {};
}

const SCRIPT_NAMES = ['batch', 'change', 'deferred', 'read'] as const;
type ScriptName = (typeof SCRIPT_NAMES)[number];
export type Blob = string | Buffer;

const lua = (name: string): string => readFileSync(new URL(`./lua/${name}.lua`, import.meta.url), 'utf8');

type Client = Redis & Record<`${ScriptName}Buffer`, (...args: Blob[]) => Promise<[number, Buffer, ...unknown[]]>>;

/** Where one channel's state is stored. */
export interface ChannelStorage {
  connection: RedisConnection;
  /** The channel's `meta` key, from which the scripts derive its other keys. */
  key: string;
  journalSize: number;
}

interface ConnectionListener {
  onDown(error: StateUnavailableError): void;
  onUp(): void;
}

/** The connection to Redis. During an outage, calls fail at once: none is queued, and none is sent again. */
export class RedisConnection {
  /** The host and port, without credentials. */
  readonly address: string;
  readonly #url: string;
  readonly #listener: ConnectionListener;
  readonly #scripts = Object.fromEntries(
    SCRIPT_NAMES.map((name) => [name, { lua: lua('prelude') + lua(name), numberOfKeys: 1 }]),
  );
  #client: Client | undefined;
  #outage: StateUnavailableError;
  /** Added to `performance.now()`, this gives the time on Redis's clock, or slightly earlier. */
  #clockOffset = 0;
  #retry: NodeJS.Timeout | undefined;
  #isClosed = false;
  /** The size of the last call that Redis refused for lack of memory, or 0 if a write has succeeded since. */
  #refusedBytes = 0;

  constructor(url: string, listener: ConnectionListener) {
    this.address = new URL(url).host;
    this.#url = url;
    this.#listener = listener;
    this.#outage = this.#outageError('it is not connected');
  }

  /** Makes one attempt to connect. After the first success, a lost connection is restored automatically. */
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
    // The real cause is only in the `error` event. A failed connect says just "closed", and a failed SELECT nothing.
    let cause: Error | undefined;
    client.on('error', (error) => {
      cause ??= error;
    });
    try {
      // An ACL may forbid INFO, and the version is then taken on trust.
      const greeting = client.connect().then(() => Promise.all([client.time(), client.info('server').catch(() => '')]));
      const [[seconds], info] = await rejectOnSilence(client, SILENCE_MS, greeting);
      const version = /^redis_version:(\S+)/m.exec(info)?.[1];
      if (version && Number.parseInt(version, 10) < MIN_VERSION) throw new RedisTooOldError(`it is version ${version}`);
      if (cause || this.#isClosed) throw new Error('it is closed');
      this.#clockOffset = 1000 * Number(seconds) - performance.now();
    } catch (error) {
      client.disconnect();
      throw cause ?? error;
    }
    this.#client = client.once('close', () => this.#onDisconnect(client, 'the connection was closed'));
  }

  /** Runs a script, and resolves to its status and the rest of its reply. Rejects with a `StateUnavailableError`. */
  async run<Rest>(script: ScriptName, key: string, args: object, ...blobs: Blob[]): Promise<[string, Rest]> {
    const size = blobs.reduce((bytes, { length }) => bytes + length, 0);
    const extraMs = size / BYTES_PER_MS;
    const json = JSON.stringify(args);
    // A call that missed its deadline did nothing, so it is retried. This process may have paused, or a clock moved.
    for (let tries = 0; tries < LATE_TRIES; tries++) {
      let deadline = 0;
      const call = (client: Redis): ReturnType<Client['readBuffer']> => {
        deadline = performance.now() + DEADLINE_MS + extraMs;
        const deadlineInRedis = String(Math.floor(deadline + this.#clockOffset));
        return (client as Client)[`${script}Buffer`](key, deadlineInRedis, json, ...blobs);
      };
      const [now, status, ...rest] = await this.use(call, extraMs).catch(async (error) => {
        if (error.message.includes('OOM')) this.#refusedBytes = size;
        // The call may still reach Redis. Waiting out its deadline ensures that it cannot run after the refusal.
        if (script !== 'read' && error === this.#outage) await sleep(Math.max(0, deadline - performance.now()));
        throw error;
      });
      this.#clockOffset = now - performance.now();
      if (script !== 'read') this.#refusedBytes = 0;
      if (String(status) !== 'late') return [String(status), rest as Rest];
    }
    throw this.#outageError('it is too slow');
  }

  /** Rejects if Redis refuses writes. The probe writes nothing, since it sets a missing key only if it exists. */
  async assertWritable(absentKey: string): Promise<void> {
    const padding = Buffer.alloc(Math.min(Math.max(MIN_PROBE_BYTES, 2 * this.#refusedBytes), MAX_PROBE_BYTES));
    await this.use((redis) => redis.set(absentKey, padding, 'XX'), padding.length / BYTES_PER_MS);
    this.#refusedBytes = 0;
  }

  /** Runs a command. Rejects with a `StateUnavailableError`, and reconnects unless Redis merely refused it. */
  async use<T>(command: (client: Redis) => Promise<T>, extraMs = 0): Promise<T> {
    const client = this.#client;
    if (!client) throw this.#outage;
    try {
      return await rejectOnSilence(client, SILENCE_MS + extraMs, command(client));
    } catch (error) {
      const { name, message } = error as Error;
      // After a failover, a new connection may reach the new primary.
      if (name === 'ReplyError' && !message.includes('READONLY'))
        throw new StateUnavailableError(
          `Redis at ${this.address} has refused a call: ${message}${message.includes('OOM') ? OOM_ADVICE : ''}`,
        );
      this.#onDisconnect(client, message);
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

  #outageError(cause: string): StateUnavailableError {
    return new StateUnavailableError(
      `Redis at ${this.address} is away (${cause}). Try again when /api/health answers 200.`,
    );
  }

  #onDisconnect(client: Client, cause: string): void {
    if (this.#client !== client) return;
    this.#client = undefined;
    client.disconnect();
    this.#outage = this.#outageError(cause);
    this.#listener.onDown(this.#outage);
    this.#reconnect();
  }

  #reconnect(): void {
    if (this.#isClosed) return;
    const attempt = (): Promise<void> => this.connect().then(this.#listener.onUp, () => this.#reconnect());
    this.#retry = setTimeout(attempt, RETRY_MS);
  }
}

/** Rejects if no byte arrives from Redis for `timeoutMs`. A long reply may take more time in all. */
function rejectOnSilence<T>(client: Redis, timeoutMs: number, reply: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    let lastBytesRead = client.stream?.bytesRead ?? 0;
    const check = (): void => {
      const bytes = client.stream?.bytesRead ?? 0;
      if (bytes === lastBytesRead) {
        clearInterval(timer);
        reject(new Error(`it has been silent for ${Math.round(timeoutMs)} ms`));
      }
      lastBytesRead = bytes;
    };
    // The check waits for pending I/O, since the reply may be unread just because this process was busy.
    const timer = setInterval(() => setImmediate(check), timeoutMs);
    reply.then(resolve, reject).finally(() => clearInterval(timer));
  });
}
