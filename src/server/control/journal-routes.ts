import { Type } from '@sinclair/typebox';
import { filterJournal, JournalFilter } from '../../journal/filter.ts';
import { detachedCopy } from '../../journal/slot.ts';
import { Brevity, briefViewOf, RequestView, viewOf } from '../../journal/view.ts';
import { jsonList } from './json-list.ts';
import { type Route, route } from './route.ts';

export const JOURNAL_ROUTES: Route[] = [
  route({
    method: 'GET',
    url: '/api/requests',
    operationId: 'listRequests',
    summary: 'Read the journal, oldest first.',
    query: Type.Object({ ...JournalFilter.properties, ...Brevity.properties }),
    result: Type.Object({
      requests: Type.Array(RequestView),
      dropped: Type.Integer({ description: 'How many older requests the journal had no room for.' }),
    }),
    handle({ query, scope: { journal, name }, reply }) {
      const found = filterJournal(journal, query);
      const [entries, view] = query.brief ? [found, briefViewOf] : [found.map(detachedCopy), viewOf];
      return jsonList(reply, 'requests', entries, (entry) => view(entry, name), { dropped: journal.dropped });
    },
  }),
  route({
    method: 'DELETE',
    url: '/api/requests',
    operationId: 'clearRequests',
    summary: 'Empty the journal and its counts, or remove what the filters select. Mocks keep their calls.',
    query: JournalFilter,
    handle: ({ query, scope, state }) =>
      state.forget(scope, Object.keys(query).length === 0 ? undefined : () => filterJournal(scope.journal, query)),
  }),
  route({
    method: 'GET',
    url: '/api/status',
    operationId: 'getStatus',
    summary: 'Tell whether every mock was used and every request matched.',
    result: Type.Object({
      done: Type.Boolean({ description: 'No mock is pending and no request went unmatched.' }),
      pending: Type.Array(Type.String(), { description: 'In a scope, only its own mocks.' }),
      requests: Type.Integer({ description: 'Exact, whatever the journal dropped.' }),
      unmatched: Type.Integer(),
    }),
    handle({ scope }) {
      const pending = scope.pending().map(({ id }) => id);
      const { total: requests, unmatched } = scope.journal;
      return { done: pending.length === 0 && unmatched === 0, pending, requests, unmatched };
    },
  }),
];
