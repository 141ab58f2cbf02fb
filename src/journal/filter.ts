import { type Static, Type } from '@sinclair/typebox';
import { ValidationError } from '../lib/schema/validation-error.ts';
import { MockRequest, NO_PARAMS } from '../request/request.ts';
import { emptyNotes } from '../rules/compile.ts';
import { compileRoute } from '../rules/route.ts';
import type { Journal } from './journal.ts';
import { isUnmatched, type JournalEntry, type Slot } from './slot.ts';

export const JournalFilter = Type.Object({
  mock: Type.Optional(Type.String({ description: 'Only the requests that this mock answered.' })),
  matched: Type.Optional(Type.Boolean()),
  route: Type.Optional(
    Type.String({ description: 'Such as "GET /users/:id". It may be a whole URL, or have a query.' }),
  ),
  status: Type.Optional(Type.String({ description: 'Such as 503 or 5xx.' })),
  after: Type.Optional(Type.Integer({ minimum: 0, description: 'Only the requests after the one with this id.' })),
  ids: Type.Optional(Type.String({ description: 'Only the requests with these ids, such as 4,7.' })),
  limit: Type.Optional(Type.Integer({ minimum: 0, description: 'Only the oldest so many of those.' })),
  last: Type.Optional(Type.Integer({ minimum: 0, description: 'Only the newest so many of those.' })),
});

export type JournalFilter = Static<typeof JournalFilter>;

/** Returns the entries that pass the filter. Their bodies are only valid until the next request is recorded. */
export function filterJournal(journal: Journal, filter: JournalFilter): JournalEntry[] {
  const { mock, matched, route, status, after, ids, limit, last } = filter;
  if (limit !== undefined && last !== undefined)
    throw ValidationError.at('/last', 'give either "limit" or "last", not both');
  if (ids !== undefined && !/^\d+(?:,\d+)*$/.test(ids))
    throw ValidationError.at('/ids', 'must be a list of ids, such as 4,7');
  const wantedIds = ids === undefined ? undefined : new Set(ids.split(',').map(Number));
  if (status !== undefined && !/^\d(?:\d\d|xx)$/i.test(status)) {
    throw ValidationError.at('/status', 'must be a status such as 503, or a class such as 5xx');
  }
  const digits = status?.replace(/xx/i, '') ?? '';
  const conditions = route === undefined ? [] : compileRoute(route, '/route', emptyNotes());
  const isWanted = (slot: Slot): boolean =>
    slot.id > (after ?? 0) &&
    (wantedIds?.has(slot.id) ?? true) &&
    (mock === undefined || slot.mock === mock) &&
    (matched === undefined || matched !== isUnmatched(slot)) &&
    String(slot.statusCode).startsWith(digits);
  const matchesRoute = (entry: JournalEntry): boolean => {
    const request = new MockRequest(entry, 0);
    return conditions.every((condition) => condition.test(request, NO_PARAMS));
  };
  const entries: JournalEntry[] = [];
  for (const entry of journal.entries(isWanted)) {
    if (entries.length === limit) break;
    if (route === undefined || matchesRoute(entry)) entries.push(entry);
  }
  return last === undefined ? entries : entries.slice(Math.max(0, entries.length - last));
}
