import { MAX_ANSWER_BYTES, MAX_BYTES } from '../../journal/ring.ts';
import { tooManyMocks } from '../../mocks/store.ts';
import { MAX_SCOPES, tooManyScopes } from '../channel.ts';
import type { ChannelStorage } from './connection.ts';
import type { Follower } from './follower.ts';

/** However small the journal, Redis keeps so many requests for the replicas that are listening. */
const MIN_REQUESTS = 1000;

/** `change.lua` reads each kind's fields. */
export interface Change {
  kind: 'open' | 'sweep' | 'reset' | 'put' | 'delete' | 'settings' | 'scenario' | 'forget';
  [field: string]: unknown;
}

/** Makes changes in Redis. The channel then takes them over as it takes any other replica's. */
export class ChangeWriter {
  /** Of the journal in Redis. */
  readonly bounds: object;
  readonly #follower: Follower;
  readonly #storage: ChannelStorage;

  constructor(follower: Follower, storage: ChannelStorage) {
    const requests = Math.max(storage.journalSize, MIN_REQUESTS);
    this.bounds = { requests, requestBytes: MAX_BYTES, answerBytes: MAX_ANSWER_BYTES };
    this.#follower = follower;
    this.#storage = storage;
  }

  get hasRoomForScope(): boolean {
    return this.#follower.mocks.scopeCount < MAX_SCOPES;
  }

  /** As many of them as there is room for. */
  async open(names: readonly (string | null)[]): Promise<void> {
    await this.make({ kind: 'open', names: names.map((name) => JSON.stringify(name)) });
  }

  /** False if it was not made: what it deletes is missing, or what it builds on has changed. */
  async make(change: Change, blob = ''): Promise<boolean> {
    const follower = this.#follower;
    const ask = { generation: follower.generation, maxScopes: MAX_SCOPES, bounds: this.bounds, ...change };
    const [status] = await this.#storage.connection.run('change', this.#storage.key, ask, blob);
    if (status === 'scopes') throw tooManyScopes();
    if (status === 'mocks') throw tooManyMocks();
    if (status === 'stale') return follower.catchUp().then(() => this.make(change, blob));
    // Once it is stored it must not be refused, whatever happens next.
    await follower.catchUp().catch(() => {});
    return status === 'ok';
  }
}
