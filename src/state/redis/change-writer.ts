import { MAX_REQUEST_BYTES, MAX_RESPONSE_BYTES } from '../../journal/ring.ts';
import { tooManyMocks } from '../../mocks/store.ts';
import { MAX_SCOPES, tooManyScopes } from '../channel.ts';
import type { ChannelStorage } from './connection.ts';
import type { Follower } from './follower.ts';

/** However small `--journal-size` is, Redis keeps this many requests for the replicas that emit events. */
const MIN_REQUESTS = 1000;

/** `change.lua` shows which fields each kind has. */
export interface Change {
  kind: 'open' | 'sweep' | 'reset' | 'put' | 'delete' | 'settings' | 'scenario' | 'deleteRequests';
  [field: string]: unknown;
}

/** Writes changes to Redis. This replica then reads them back, just as it reads those of any other replica. */
export class ChangeWriter {
  /** The limits of the journal in Redis. */
  readonly limits: object;
  readonly #follower: Follower;
  readonly #storage: ChannelStorage;

  constructor(follower: Follower, storage: ChannelStorage) {
    const requests = Math.max(storage.journalSize, MIN_REQUESTS);
    this.limits = { requests, requestBytes: MAX_REQUEST_BYTES, responseBytes: MAX_RESPONSE_BYTES };
    this.#follower = follower;
    this.#storage = storage;
  }

  get hasRoomForScope(): boolean {
    return this.#follower.mocks.scopeCount < MAX_SCOPES;
  }

  /** Creates as many of the named scopes as the limit allows. */
  async createScopes(names: readonly (string | null)[]): Promise<void> {
    await this.write({ kind: 'open', names: names.map((name) => JSON.stringify(name)) });
  }

  /** Resolves to false if nothing was written, because the mock to delete is missing or the scope has been edited. */
  async write(change: Change, blob = ''): Promise<boolean> {
    const follower = this.#follower;
    const args = { generation: follower.generation, maxScopes: MAX_SCOPES, limits: this.limits, ...change };
    const [status] = await this.#storage.connection.run('change', this.#storage.key, args, blob);
    if (status === 'scopes') throw tooManyScopes();
    if (status === 'mocks') throw tooManyMocks();
    if (status === 'stale') return follower.catchUp().then(() => this.write(change, blob));
    // A change that is stored must not be reported as refused, even if reading it back fails.
    await follower.catchUp().catch(() => {});
    return status === 'ok';
  }
}
