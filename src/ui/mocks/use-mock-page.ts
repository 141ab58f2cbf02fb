import { useEffect, useState } from 'preact/hooks';
import type { ListMocksResult, Mock } from '../../client/generated.ts';
import { useConnection } from '../state/use-connection.ts';
import { useLive } from '../state/use-live.ts';
import { findMock } from './editing.ts';
import { showMatch, statesOf } from './summary.ts';

const PAGE_SIZE = 200;

interface MockPage {
  /** Those that fit the filter. Unset until they have been read. */
  mocks: Mock[] | undefined;
  total: number;
  page: number;
  pages: number;
  turnTo(page: number): void;
}

/** The API has no search, so the filter looks through one page, and beyond it for a mock with just that id. */
export function useMockPage(filter: string, pending: ReadonlySet<string>): MockPage {
  const connection = useConnection();
  const [page, turnTo] = useState(0);
  const route = `mock?inherited=true&limit=${PAGE_SIZE}&offset=${page * PAGE_SIZE}`;
  const { value, isGone } = useLive(() => connection.json<ListMocksResult>(route), route);
  const { mocks, total = 0 }: Partial<ListMocksResult> = isGone ? { mocks: [] } : (value ?? {});
  const pages = Math.max(1, Math.ceil(total / PAGE_SIZE));
  useEffect(() => turnTo((old) => Math.min(old, pages - 1)), [pages]);

  const id = pages > 1 ? filter.trim() : '';
  const { value: named } = useLive(async () => (id ? findMock(connection, id) : undefined), id);

  const words = filter.toLowerCase().match(/\S+/g) ?? [];
  const fitting = mocks?.filter((mock) => {
    const { description, scenario } = mock.definition;
    const text = [mock.id, showMatch(mock.definition), description, scenario?.name, ...statesOf(mock, pending)];
    return words.every((word) => text.join(' ').toLowerCase().includes(word));
  });
  const isElsewhere = named?.id === id && !fitting?.some((mock) => mock.id === id);
  return { mocks: fitting && named && isElsewhere ? [named, ...fitting] : fitting, total, page, pages, turnTo };
}
