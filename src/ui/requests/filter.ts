import type { Row } from '../state/rows.ts';

type NameOf = (mockId: string) => string;

function testFor(word: string, nameOf: NameOf): (row: Row) => boolean {
  if (/^[1-5]xx$/.test(word)) return ({ status }) => Math.floor(status / 100) === Number(word[0]);
  return ({ method, target, status, mock, answeredBy, fault, isWaiting }) => {
    const by = mock === null ? (answeredBy ?? '') : nameOf(mock);
    const text = `${method} ${target} ${status} ${by} ${isWaiting ? 'waiting' : (fault ?? '')}`;
    return text.toLowerCase().includes(word) || word === mock;
  };
}

/** Keeps the rows that contain every word of the filter. `-word` excludes a word, and `5xx` is a class of statuses. */
export function filterRows(rows: readonly Row[], filter: string, onlyMisses: boolean, nameOf: NameOf): readonly Row[] {
  const tests = (filter.toLowerCase().match(/\S+/g) ?? []).map((word) => {
    const isNegated = word.length > 1 && word.startsWith('-');
    const test = testFor(isNegated ? word.slice(1) : word, nameOf);
    return (row: Row) => test(row) !== isNegated;
  });
  return rows.filter((row) => (row.isMiss || !onlyMisses) && tests.every((test) => test(row)));
}
