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

/** The version of the stored format. Data of one version must open in every later release. */
const FORMAT = 'v1';
const POLL_MS = 20;
/** How long start-up waits for Redis, which may be starting at the same time. */
const START_WAIT_MS = 5000;
/** A graceful stop allows this long for pending work to finish, and then this long to journal what did not. */
const FINISH_MS = 1000;
const JOURNAL_MS = 1100;

interface ReplicaOptions {
  redisUrl?: string | undefined;
  redisPrefix: string;
  journalSize: number;
  seed?: string | undefined;
  caCert?: string | undefined;
}

/** This server as one of several that share a Redis. This module is only loaded with `--redis-url`. */
export class Replica {
  /** The name in Via headers. All replicas share it, so that each recognizes a request that another has sent. */
  readonly viaName: string;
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
    this.viaName = createHash('sha256')
      .update(`${this.#connection.address} ${this.#prefix}`)
      .digest('hex')
      .slice(0, 12);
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

  /** Waits until no channel is busy and all queued calls to Redis are done, for at most `limitMs`. */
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
      // Retrying does not help with a wrong password or an old version.
      if (error instanceof RedisTooOldError || (error as Error).name === 'ReplyError' || performance.now() > deadline)
        throw error;
      await sleep(POLL_MS * 10);
      await this.#connect(deadline);
    }
  }
}
