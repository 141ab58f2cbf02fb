import { X509Certificate } from 'node:crypto';
import { clearInterval, setInterval } from 'node:timers';
import { setTimeout as sleep } from 'node:timers/promises';
import type { RedisConnection } from './connection.ts';

const SYNC_MS = 250;
/** Within this time, a replica that holds the CA puts it back into a Redis that has lost it. */
const RESTORE_MS = 3 * SYNC_MS;

/** Both as PEM. */
interface Ca {
  cert: string;
  key: string;
}

/** Clients are most likely to trust the older one. Of two that are as old, every replica picks the same. */
function older(a: Ca, b: Ca): Ca {
  const [timeA = 0, timeB = 0] = [a, b].map(({ cert }) => Date.parse(new X509Certificate(cert).validFrom));
  return timeA < timeB || (timeA === timeB && a.cert < b.cert) ? a : b;
}

/** The CA of a group of replicas. Each keeps a copy, so that it outlives the data in Redis and any one replica. */
export class SharedCa {
  readonly #connection: RedisConnection;
  readonly #key: string;
  #held: Ca | undefined;
  #timer: NodeJS.Timeout | undefined;
  #onReplaced = (): void => {};

  constructor(connection: RedisConnection, key: string) {
    this.#connection = connection;
    this.#key = key;
  }

  async start(): Promise<void> {
    let isBusy = false;
    const sync = async (): Promise<void> => {
      if (isBusy) return;
      isBusy = true;
      // The link reports an outage by itself.
      await this.#sync(this.#held).catch(() => {});
      isBusy = false;
    };
    await sync();
    this.#timer = setInterval(sync, SYNC_MS);
  }

  /** `create` is only used if the group has none. Fails with `StateUnavailableError`. */
  async get(create: () => Promise<Ca>, onReplaced: () => void): Promise<Ca> {
    this.#onReplaced = onReplaced;
    const known = this.#held ?? (await this.#sync(undefined));
    if (known) return known;
    const [made] = await Promise.all([create(), sleep(RESTORE_MS)]);
    return this.#held ?? ((await this.#sync(made)) as Ca);
  }

  close(): void {
    clearInterval(this.#timer);
  }

  /** Takes over the CA in Redis, or stores `offered` if there is none. Should two be in use, the older one stays. */
  async #sync(offered: Ca | undefined): Promise<Ca | undefined> {
    const [connection, key] = [this.#connection, this.#key];
    let text = await connection.use((redis) => redis.get(key));
    if (text === null && offered)
      text = await connection.use((redis) => redis.set(key, JSON.stringify(offered), 'NX', 'GET'));
    const stored = text === null ? offered : (JSON.parse(text) as Ca);
    const held = this.#held;
    if (!stored || stored.cert === held?.cert) return held;
    this.#held = held ? older(held, stored) : stored;
    if (this.#held === held) await connection.use((redis) => redis.set(key, JSON.stringify(held)));
    else if (held) this.#onReplaced();
    return this.#held;
  }
}
