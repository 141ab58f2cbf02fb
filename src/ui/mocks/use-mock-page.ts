import { useEffect, useState } from 'preact/hooks';
import type { ListMocksResult, Mock } from '../../client/generated.ts';
import { useConnection } from '../state/use-connection.ts';
import { usePolling } from '../state/use-polling.ts';
import { findMock } from './editing.ts';
import { showMatch, statesOf } from './summary.ts';

const PAGE_SIZE = 200;

interface MockPage {
  /** The mocks that match the filter, or `undefined` until the page has been loaded. */
  mocks: Mock[] | undefined;
  total: number;
  page: number;
  pages: number;
  turnTo(page: number): void;
}

/** Loads a page of mocks. The API has no search, so the filter covers only that page, plus a lookup by exact id. */
export function useMockPage(filter: string, pending: ReadonlySet<string>): MockPage {
  const connection = useConnection();
  const [page, turnTo] = useState(0);
  const route = `mock?inherited=true&limit=${PAGE_SIZE}&offset=${page * PAGE_SIZE}`;
  const { value, isGone } = usePolling(async () => {
    const list = await connection.json<ListMocksResult>(route);
    for (const mock of list.mocks) connection.mockNames.learn(mock);
    return list;
  }, route);
  const { mocks, total = 0 }: Partial<ListMocksResult> = isGone ? { mocks: [] } : (value ?? {});
  const pages = Math.max(1, Math.ceil(total / PAGE_SIZE));
  useEffect(() => turnTo((old) => Math.min(old, pages - 1)), [pages]);

  const id = pages > 1 ? filter.trim() : '';
  const { value: named } = usePolling(async () => (id ? findMock(connection, id) : undefined), id);

  const words = filter.toLowerCase().match(/\S+/g) ?? [];
  const matching = mocks?.filter((mock) => {
    const { description, scenario } = mock.definition;
    const names = [mock.id, connection.mockNames.of(mock.id)];
    const text = [...names, showMatch(mock.definition), description, scenario?.name, ...statesOf(mock, pending)];
    return words.every((word) => text.join(' ').toLowerCase().includes(word));
  });
  const isElsewhere = named?.id === id && !matching?.some((mock) => mock.id === id);
  return { mocks: matching && named && isElsewhere ? [named, ...matching] : matching, total, page, pages, turnTo };
}
