import type { ListRequestsResult, Request } from '../../client/generated.ts';
import { MAX_ANSWERED, MAX_MISSES, mergeRows, type Row, rowOf } from './rows.ts';
import { Watched } from './watched.ts';

/** However fast requests come, the list is drawn no more often than this. */
const FLUSH_MS = 120;
const IDS_PER_CALL = 300;

/** The newest part of a journal, kept up to date. */
export class RequestLog {
  /** Newest first. Unset until the journal has been read. */
  readonly rows = new Watched<readonly Row[] | undefined>(undefined);
  /** How many requests the stream has brought. */
  arrivals = 0;
  readonly #read: (query: string) => Promise<ListRequestsResult>;
  #incoming: Row[] = [];
  #timer: number | undefined;
  /** Stands for the read of the journal that is under way. A later one, or a reset, overtakes it. */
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

  /** Starts anew from the journal. The stream must be open already, or requests could fall between the two. */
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

  /** No event tells when a slow response ends. Many that hang take turns, so that they do not starve the rest. */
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
