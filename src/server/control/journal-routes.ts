import { Type } from '@sinclair/typebox';
import { filterJournal, JournalFilter } from '../../journal/filter.ts';
import { RequestView, viewOf } from '../../journal/view.ts';
import { jsonList } from './json-list.ts';
import { type Route, route } from './route.ts';

export const JOURNAL_ROUTES: Route[] = [
  route({
    method: 'GET',
    url: '/api/requests',
    operationId: 'listRequests',
    summary: 'Read the journal, oldest first.',
    query: JournalFilter,
    result: Type.Object({
      requests: Type.Array(RequestView),
      dropped: Type.Integer({ description: 'How many older requests the journal had no room for.' }),
    }),
    handle: ({ query, scope: { journal }, reply }) =>
      jsonList(reply, 'requests', filterJournal(journal, query), viewOf, { dropped: journal.dropped }),
  }),
  route({
    method: 'DELETE',
    url: '/api/requests',
    operationId: 'clearRequests',
    summary: 'Empty the journal and its counts. Mocks keep their calls.',
    handle: ({ scope }) => scope.journal.clear(),
  }),
  route({
    method: 'GET',
    url: '/api/status',
    operationId: 'getStatus',
    summary: 'Tell whether every mock was used and every request matched.',
    result: Type.Object({
      done: Type.Boolean({ description: 'No mock is pending and no request went unmatched.' }),
      pending: Type.Array(Type.String()),
      requests: Type.Integer({ description: 'Exact, whatever the journal dropped.' }),
      unmatched: Type.Integer(),
    }),
    handle({ scope: { store, usage, journal } }) {
      const pending = [...store.all()].filter((mock) => usage.isPending(mock)).map(({ id }) => id);
      const { total: requests, unmatched } = journal;
      return { done: pending.length === 0 && unmatched === 0, pending, requests, unmatched };
    },
  }),
];
