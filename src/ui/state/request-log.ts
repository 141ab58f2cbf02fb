import type { ListRequestsResult, Request } from '../../client/generated.ts';
import { Observable } from './observable.ts';
import { MAX_ANSWERED, MAX_MISSES, mergeRows, type Row, rowOf } from './rows.ts';

/** The list is rendered at most once in this time, however fast requests arrive. */
const FLUSH_MS = 120;
const IDS_PER_CALL = 300;

/** Keeps the newest part of the journal up to date in the page. */
export class RequestLog {
  /** The rows, newest first, or `undefined` until the journal has been loaded. */
  readonly rows = new Observable<readonly Row[] | undefined>(undefined);
  /** How many requests the event stream has delivered. */
  arrivals = 0;
  readonly #read: (query: string) => Promise<ListRequestsResult>;
  #incoming: Row[] = [];
  #timer: number | undefined;
  /** Identifies the load that is in progress. A later load or a reset changes it, which discards that load's result. */
  #loading: object | undefined;
  #pendingTurn = 0;

  constructor(read: (query: string) => Promise<ListRequestsResult>) {
    this.#read = read;
  }

  add(request: Request): void {
    this.arrivals++;
    this.#incoming.push(rowOf(request));
    if (this.#incoming.length > 2 * (MAX_ANSWERED + MAX_MISSES)) this.#incoming = mergeRows([], this.#incoming);
    this.#timer ??= window.setTimeout(() => this.flush(), FLUSH_MS);
  }

  flush(): void {
    window.clearTimeout(this.#timer);
    this.#timer = undefined;
    if (!this.#loading) this.rows.value = mergeRows(this.rows.value ?? [], this.#incoming.splice(0));
  }

  clear(): void {
    this.#loading = undefined;
    this.#incoming = [];
    this.rows.value = [];
  }

  /** Reloads the rows from the journal. The event stream must already be open, or requests could be missed. */
  async load(): Promise<void> {
    const loading = {};
    this.#loading = loading;
    this.#incoming = [];
    try {
      const parts = await Promise.all([
        this.#read(`matched=true&last=${MAX_ANSWERED}`),
        this.#read(`matched=false&last=${MAX_MISSES}`),
      ]);
      const rows = parts.flatMap(({ requests }) => requests.map(rowOf));
      if (this.#loading === loading) this.rows.value = mergeRows(rows, this.#incoming.splice(0));
    } finally {
      if (this.#loading === loading) this.#loading = undefined;
    }
  }

  /** Polls pending requests, since no event reports their end. Batches take turns, so that hanging ones starve none. */
  async refreshPending(): Promise<void> {
    const pending = this.rows.value?.filter(({ isPending }) => isPending) ?? [];
    if (pending.length === 0) return;
    const start = (this.#pendingTurn++ % Math.ceil(pending.length / IDS_PER_CALL)) * IDS_PER_CALL;
    const asked = new Set(pending.slice(start, start + IDS_PER_CALL));
    const { requests } = await this.#read(`ids=${Array.from(asked, ({ id }) => id)}`);
    const found = new Map(requests.map((request) => [request.id, rowOf(request)]));
    this.rows.value = this.rows.value?.map((row) =>
      asked.has(row) ? (found.get(row.id) ?? { ...row, isPending: false }) : row,
    );
  }
}
