import { Type } from '@sinclair/typebox';
import { parsing, ValidationError } from '../../lib/schema/validation-error.ts';
import { TOKEN } from '../../lib/text/token.ts';
import { Settings } from '../../mocks/settings.ts';
import { checkFieldName } from '../../outbound/recording/field-names.ts';
import { checkIgnoredField } from '../../outbound/recording/ignored.ts';
import { allowedUrl } from '../../responses/outbound-url.ts';
import { type Route, route } from './route.ts';

export const CHANNEL_ROUTES: Route[] = [
  route({
    method: 'POST',
    url: '/api/reset',
    operationId: 'reset',
    isChannelWide: true,
    summary:
      'Return the channel to its start-up state: no mocks but those from files, no journal, no scopes. In a scope, drop that alone.',
    query: Type.Object({ all: Type.Optional(Type.Boolean({ description: 'Also drop what was loaded at start-up.' })) }),
    handle: ({ state, scopeName, query }) => state.reset(scopeName, query.all ?? false),
  }),
  route({
    method: 'GET',
    url: '/api/scopes',
    operationId: 'listScopes',
    isChannelWide: true,
    needs: 'scopes',
    summary: "List the channel's scopes, oldest first.",
    query: Type.Object({ name: Type.Optional(Type.String({ description: 'Only the scope of this name.' })) }),
    result: Type.Object({
      scopes: Type.Array(
        Type.Object({
          name: Type.String(),
          id: Type.Integer({ description: 'A scope that is dropped and made again gets another.' }),
          mocks: Type.Integer(),
          requests: Type.Integer(),
          unmatched: Type.Integer(),
        }),
      ),
    }),
    handle({ channel: { scopes }, query }) {
      const listed = query.name === undefined ? [...scopes.values()] : [scopes.get(query.name) ?? []].flat();
      return {
        scopes: listed.map(({ name, id, store, journal: { total, unmatched } }) => ({
          name,
          id,
          mocks: store.size,
          requests: total,
          unmatched,
        })),
      };
    },
  }),
  route({
    method: 'GET',
    url: '/api/settings',
    operationId: 'getSettings',
    needs: 'mocks',
    summary: 'Read the settings. A scope inherits those of its channel.',
    result: Settings,
    handle: ({ scope }) => scope.settings,
  }),
  route({
    method: 'PATCH',
    url: '/api/settings',
    operationId: 'changeSettings',
    needs: 'mocks',
    summary: 'Change some settings until the next reset. In a scope, they change for that alone.',
    body: Type.Partial(Settings),
    result: Settings,
    handle({ scope, state, body, server }) {
      if (body.forwardTo) allowedUrl(body.forwardTo, '/forwardTo', server.outbound);
      for (const [index, field] of body.recordIgnore?.entries() ?? [])
        parsing(`/recordIgnore/${index}`, 'not a valid JSONPath', () => checkIgnoredField(field));
      for (const key of ['recordKeep', 'recordRedact'] as const)
        for (const [index, name] of body[key]?.entries() ?? [])
          parsing(`/${key}/${index}`, 'not a plain path', () => checkFieldName(name));
      const badHeader = body.recordHeaders?.findIndex((name) => !TOKEN.test(name)) ?? -1;
      if (badHeader !== -1)
        throw ValidationError.at(`/recordHeaders/${badHeader}`, 'must be the name of one header, such as X-Tenant');
      const changes = body.forwardTo === '' ? { ...body, forwardTo: null } : body;
      return state.changeSettings(scope, changes).then(() => scope.settings);
    },
  }),
];
