import { createHash } from 'node:crypto';
import { performance } from 'node:perf_hooks';
import { clearInterval, setInterval } from 'node:timers';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Config } from '../config/flags.ts';
import { StartError } from '../config/start-error.ts';
import type { Channel } from '../mocks/channel.ts';
import { Link } from '../redis/link.ts';
import { RedisState } from '../redis/redis-state.ts';
import type { DataPlaneOptions } from './data/data-plane.ts';
import { SharedExchange } from './data/shared-exchange.ts';
import type { Credentials } from './tls/certificates.ts';

/** Of what is stored. Data of one version must open in every later release. */
const FORMAT = 'v1';
const POLL_MS = 20;
/** Redis may be starting at the same time. */
const START_WAIT_MS = 5000;

/** This server as one of several that share a Redis. It is only loaded with `--redis-url`. */
export class Replica {
  /** The same on every replica, so that each knows a request that another has sent on. */
  readonly mark: string;
  readonly #config: Config;
  readonly #log: Logger;
  readonly #link: Link;
  readonly #prefix: string;
  readonly #states: RedisState[] = [];
  #poller: NodeJS.Timeout | undefined;
  #ca: Credentials | undefined;

  constructor(config: Config, log: Logger) {
    this.#config = config;
    this.#log = log;
    this.#prefix = `${config.redisPrefix.replace(/:$/, '')}:${FORMAT}:`;
    this.#link = new Link(config.redisUrl as string, {
      onDown: (error) => {
        log.warn(error.message);
        for (const state of this.#states) state.interrupt(error);
      },
      onUp: () => {
        log.info('Redis is back');
        // It may be empty, and clients go on trusting the CA that they have.
        if (this.#ca) this.agreeOnCa(this.#ca).catch(() => {});
      },
    });
    this.mark = createHash('sha256').update(`${this.#link.address} ${this.#prefix}`).digest('hex').slice(0, 12);
  }

  /** Moves a channel's state to Redis, and gives the way to make its exchanges. */
  share(channel: Channel): DataPlaneOptions['openShared'] {
    const { journalSize, seed } = this.#config;
    const home = { link: this.#link, key: `${this.#prefix}{${channel.name}}:meta`, journalSize };
    const state = new RedisState(channel, home, this.#log.child({ channel: channel.name }));
    this.#states.push(state);
    channel.state = state;
    return (...fields) => new SharedExchange(state.courier, seed, ...fields);
  }

  /** The first CA that any replica makes is that of all. */
  readonly agreeOnCa = async (made: Credentials): Promise<Credentials> => {
    const earlier = await this.#link.use((redis) => redis.set(`${this.#prefix}ca`, JSON.stringify(made), 'NX', 'GET'));
    this.#ca = earlier === null ? made : (JSON.parse(earlier) as Credentials);
    return this.#ca;
  };

  /** Resolves once every channel has caught up. */
  async start(): Promise<void> {
    try {
      await this.#connect(performance.now() + START_WAIT_MS);
      await Promise.all(this.#states.map((state) => state.refresh(null, 'mocks')));
    } catch (error) {
      const cure = 'start Redis 7 or Valkey there, or correct --redis-url';
      throw new StartError(`Redis at ${this.#link.address} cannot be used (${(error as Error).message}); ${cure}`);
    }
    this.#poller = setInterval(() => {
      for (const state of this.#states) state.poll();
    }, POLL_MS);
  }

  async close(): Promise<void> {
    clearInterval(this.#poller);
    await Promise.all(this.#states.map((state) => state.drained()));
    this.#link.close();
  }

  async #connect(deadline: number): Promise<void> {
    try {
      await this.#link.connect();
    } catch (error) {
      // A wrong password does not mend itself.
      if ((error as Error).name === 'ReplyError' || performance.now() > deadline) throw error;
      await sleep(POLL_MS * 10);
      await this.#connect(deadline);
    }
  }
}
