import type { Request } from '../../client/generated.ts';

/** All that the page keeps of a request until it is opened. */
export interface Row {
  id: number;
  time: string;
  method: string;
  /** The origin, if it has one, the path and the query. */
  target: string;
  status: number;
  mock: string | null;
  answeredBy: string | undefined;
  isMiss: boolean;
  isPending: boolean;
  /** A fault, or `aborted`. */
  trouble: string | undefined;
  durationMs: number;
}

/** Misses have room of their own, so that a flood of hits cannot wash them away. */
export const MAX_ANSWERED = 5000;
export const MAX_MISSES = 1000;

export function rowOf({ id, time, method, origin = '', url, mock, answeredBy, response, durationMs }: Request): Row {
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
    trouble: response.fault ?? (response.aborted ? 'aborted' : undefined),
    durationMs,
  };
}

/** Ids start again after a restart, so an id alone does not tell. */
export const isSameRequest = (a: Pick<Row, 'id' | 'time'>, b: Pick<Row, 'id' | 'time'> | undefined): boolean =>
  a.id === b?.id && a.time === b.time;

/** Newest first, and bounded. Of two rows with one id, the one that came later stays. */
export function mergeRows(rows: readonly Row[], incoming: readonly Row[]): Row[] {
  let [answered, misses] = [0, 0];
  return [...incoming.toReversed(), ...rows]
    .sort((a, b) => b.id - a.id)
    .filter((row, index, all) => row.id !== all[index - 1]?.id)
    .filter(({ isMiss }) => (isMiss ? ++misses <= MAX_MISSES : ++answered <= MAX_ANSWERED));
}
