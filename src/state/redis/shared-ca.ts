import { X509Certificate } from 'node:crypto';
import { clearInterval, setInterval } from 'node:timers';
import { setTimeout as sleep } from 'node:timers/promises';
import type { RedisConnection } from './connection.ts';

const SYNC_MS = 250;
/** Within this time, a replica that has the CA writes it back to a Redis that has lost it. */
const RESTORE_MS = 3 * SYNC_MS;

/** The certificate and its key, as PEM. This is stored in Redis as JSON. */
interface Ca {
  cert: string;
  key: string;
}

/** Returns the older CA, which clients are more likely to trust. Every replica breaks a tie the same way. */
function older(a: Ca, b: Ca): Ca {
  const [timeA = 0, timeB = 0] = [a, b].map(({ cert }) => Date.parse(new X509Certificate(cert).validFrom));
  return timeA < timeB || (timeA === timeB && a.cert < b.cert) ? a : b;
}

/** The CA that all replicas share. Each keeps a copy, so that it outlives the data in Redis and any one replica. */
export class SharedCa {
  readonly #connection: RedisConnection;
  readonly #key: string;
  #local: Ca | undefined;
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
      // The connection already reports an outage.
      await this.#sync(this.#local).catch(() => {});
      isBusy = false;
    };
    await sync();
    this.#timer = setInterval(sync, SYNC_MS);
  }

  /** Returns the shared CA, and calls `create` only if there is none. Rejects with a `StateUnavailableError`. */
  async get(create: () => Promise<Ca>, onReplaced: () => void): Promise<Ca> {
    this.#onReplaced = onReplaced;
    const known = this.#local ?? (await this.#sync(undefined));
    if (known) return known;
    const [made] = await Promise.all([create(), sleep(RESTORE_MS)]);
    return this.#local ?? ((await this.#sync(made)) as Ca);
  }

  close(): void {
    clearInterval(this.#timer);
  }

  /** Adopts the CA in Redis, or stores `offered` if there is none. If two are in use, the older one wins. */
  async #sync(offered: Ca | undefined): Promise<Ca | undefined> {
    const [connection, key] = [this.#connection, this.#key];
    let text = await connection.use((redis) => redis.get(key));
    if (text === null && offered)
      text = await connection.use((redis) => redis.set(key, JSON.stringify(offered), 'NX', 'GET'));
    const stored = text === null ? offered : (JSON.parse(text) as Ca);
    const local = this.#local;
    if (!stored || stored.cert === local?.cert) return local;
    this.#local = local ? older(local, stored) : stored;
    if (this.#local === local) await connection.use((redis) => redis.set(key, JSON.stringify(local)));
    else if (local) this.#onReplaced();
    return this.#local;
  }
}
