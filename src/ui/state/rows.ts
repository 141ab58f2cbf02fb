import type { Request } from '../../client/generated.ts';

/** The summary that the page keeps of each request. The rest is loaded when the request is opened. */
export interface Row {
  id: number;
  time: string;
  method: string;
  /** The origin, if the request has one, then the path and the query. */
  target: string;
  status: number;
  mock: string | null;
  answeredBy: string | undefined;
  isMiss: boolean;
  isPending: boolean;
  /** True while the request's mock is deferred, and the test has not answered yet. */
  isWaiting: boolean;
  /** The name of the response's fault, or `aborted` if the connection closed early. */
  fault: string | undefined;
  durationMs: number;
}

/** Misses have a limit of their own, so that many matched requests cannot push them out. */
export const MAX_ANSWERED = 5000;
export const MAX_MISSES = 1000;

/** A response that is delayed, streaming, hanging or forwarded already has a status, a fault or an upstream. */
const isWaiting = ({ mock, response: { pending, statusCode, fault }, forwarded }: Request): boolean =>
  mock !== null && pending === true && statusCode === 0 && !fault && !forwarded;

export function rowOf(request: Request): Row {
  const { id, time, method, origin = '', url, mock, answeredBy, response, durationMs } = request;
  return {
    id,
    time,
    method,
    target: origin + url,
    status: response.statusCode,
    mock,
    answeredBy,
    isMiss: mock === null && answeredBy === undefined,
    isPending: response.pending === true,
    isWaiting: isWaiting(request),
    fault: response.fault ?? (response.aborted ? 'aborted' : undefined),
    durationMs,
  };
}

/** Compares the time too, since ids start again after a restart of the server. */
export const isSameRequest = (a: Pick<Row, 'id' | 'time'>, b: Pick<Row, 'id' | 'time'> | undefined): boolean =>
  a.id === b?.id && a.time === b.time;

/** Merges rows, newest first and within the limits. Of two rows with the same id, the later arrival is kept. */
export function mergeRows(rows: readonly Row[], incoming: readonly Row[]): Row[] {
  let [answered, misses] = [0, 0];
  return [...incoming.toReversed(), ...rows]
    .sort((a, b) => b.id - a.id)
    .filter((row, index, all) => row.id !== all[index - 1]?.id)
    .filter(({ isMiss }) => (isMiss ? ++misses <= MAX_MISSES : ++answered <= MAX_ANSWERED));
}
