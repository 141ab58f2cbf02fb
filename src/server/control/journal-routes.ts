import { Type } from '@sinclair/typebox';
import { JournalFilter } from '../../journal/filter.ts';
import { Brevity, briefViewOf, RequestView, viewOf } from '../../journal/view.ts';
import { Status } from '../admin/views.ts';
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
    async handle({ query, admin, reply }) {
      const { entries, dropped } = await admin.listRequests(query, !query.brief);
      const view = query.brief ? briefViewOf : viewOf;
      return jsonList(reply, 'requests', entries, (entry) => view(entry, admin.scopeName), { dropped });
    },
  }),
  route({
    method: 'DELETE',
    url: '/api/requests',
    operationId: 'clearRequests',
    summary: 'Empty the journal and its counts, or remove what the filters select. Mocks keep their calls.',
    query: JournalFilter,
    handle: ({ query, admin }) => admin.clearRequests(query),
  }),
  route({
    method: 'GET',
    url: '/api/status',
    operationId: 'getStatus',
    summary: 'Tell whether every mock was used and every request matched.',
    result: Status,
    handle: ({ admin }) => admin.getStatus(),
  }),
];
