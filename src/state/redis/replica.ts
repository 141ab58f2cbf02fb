import { createHash } from 'node:crypto';
import { performance } from 'node:perf_hooks';
import { clearInterval, setInterval } from 'node:timers';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Channel } from '../channel.ts';
import { StateUnavailableError } from '../state.ts';
import { RedisConnection, RedisTooOldError } from './connection.ts';
import { RedisState } from './redis-state.ts';
import { SharedCa } from './shared-ca.ts';

/** Of what is stored. Data of one version must open in every later release. */
const FORMAT = 'v1';
const POLL_MS = 20;
/** Redis may be starting at the same time. */
const START_WAIT_MS = 5000;
/** At a stop: the time for what is under way to finish, and then the time for journalling what did not. */
const FINISH_MS = 1000;
const JOURNAL_MS = 1100;

interface ReplicaOptions {
  redisUrl?: string | undefined;
  redisPrefix: string;
  journalSize: number;
  seed?: string | undefined;
  caCert?: string | undefined;
}

/** This server as one of several that share a Redis. It is only loaded with `--redis-url`. */
export class Replica {
  /** The same on every replica, so that each knows a request that another has sent on. */
  readonly mark: string;
  readonly #config: ReplicaOptions;
  readonly #log: Logger;
  readonly #connection: RedisConnection;
  readonly #prefix: string;
  readonly #states: RedisState[] = [];
  readonly ca: SharedCa;
  #poller: NodeJS.Timeout | undefined;

  constructor(config: ReplicaOptions, log: Logger) {
    this.#config = config;
    this.#log = log;
    this.#prefix = `${config.redisPrefix.replace(/:$/, '')}:${FORMAT}:`;
    this.#connection = new RedisConnection(config.redisUrl as string, {
      onDown: (error) => {
        log.warn(error.message);
        for (const state of this.#states) state.interrupt(error);
      },
      onUp: () => log.info('Redis is back'),
    });
    this.ca = new SharedCa(this.#connection, `${this.#prefix}ca`);
    this.mark = createHash('sha256').update(`${this.#connection.address} ${this.#prefix}`).digest('hex').slice(0, 12);
  }

  /** Moves a channel's state to Redis. */
  share(channel: Channel): void {
    const { journalSize, seed } = this.#config;
    const storage = { connection: this.#connection, key: `${this.#prefix}{${channel.name}}:meta`, journalSize };
    const state = new RedisState(channel, storage, seed, this.#log.child({ channel: channel.name }));
    this.#states.push(state);
    channel.state = state;
  }

  /** Resolves once every channel has caught up. */
  async start(): Promise<void> {
    try {
      await this.#connect(performance.now() + START_WAIT_MS);
      await Promise.all(this.#states.map((state) => state.refresh(null, 'mocks')));
    } catch (error) {
      const cure = 'start Redis 7 or Valkey there, or correct --redis-url';
      throw new StateUnavailableError(
        `Redis at ${this.#connection.address} cannot be used (${(error as Error).message}); ${cure}`,
      );
    }
    if (this.#config.caCert === undefined) await this.ca.start();
    this.#poller = setInterval(() => {
      for (const state of this.#states) state.poll();
    }, POLL_MS);
  }

  /** The first step of a stop, before connections are closed. The journal outlives this replica, and must stay true. */
  async finishWork(): Promise<void> {
    await this.#settle((state) => state.hasOpenRequests || state.hasPendingTasks, FINISH_MS);
  }

  /** The last step, once connections are closed. */
  async close(): Promise<void> {
    clearInterval(this.#poller);
    this.ca.close();
    await this.#settle((state) => state.hasOpenRequests, JOURNAL_MS);
    this.#connection.close();
  }

  /** Waits until nothing is busy and Redis has all that was sent to it, but no longer than this. */
  async #settle(isBusy: (state: RedisState) => boolean, limitMs: number): Promise<void> {
    const deadline = performance.now() + limitMs;
    while (this.#states.some(isBusy) && performance.now() < deadline) await sleep(POLL_MS);
    const drained = Promise.all(this.#states.map((state) => state.drained()));
    await Promise.race([drained, sleep(Math.max(0, deadline - performance.now()), undefined, { ref: false })]);
  }

  async #connect(deadline: number): Promise<void> {
    try {
      await this.#connection.connect();
    } catch (error) {
      // A wrong password or an old version does not mend itself.
      if (error instanceof RedisTooOldError || (error as Error).name === 'ReplyError' || performance.now() > deadline)
        throw error;
      await sleep(POLL_MS * 10);
      await this.#connect(deadline);
    }
  }
}
