import { Type } from '@sinclair/typebox';
import { Finding } from '../../formats/files/compile.ts';
import { exportMock } from '../../formats/files/export.ts';
import { SAMPLE_STYLES } from '../../formats/translation.ts';
import type { Document } from '../../lib/json/document.ts';
import { anyJson, oneOfValues } from '../../lib/schema/types.ts';
import { MockDefinition } from '../../mocks/definition.ts';
import { jsonList } from './json-list.ts';
import { type Route, route } from './route.ts';

export const TRANSFER_ROUTES: Route[] = [
  route({
    method: 'GET',
    url: '/api/export',
    operationId: 'exportMocks',
    summary: 'Write the mocks in the native format, in order of registration. In a scope, only its own.',
    result: Type.Object({ mocks: Type.Array(Type.Object({ id: Type.String(), ...MockDefinition.properties })) }),
    handle: async ({ admin, reply }) => jsonList(reply, 'mocks', await admin.exportMocks(), exportMock),
  }),
  route({
    method: 'POST',
    url: '/api/import',
    operationId: 'importMocks',
    summary: 'Add the mocks of a document, all or none. Each replaces the mock that has its id.',
    query: Type.Object({
      skipUnsupported: Type.Optional(
        Type.Boolean({ description: 'Leave out the foreign entries that cannot be reproduced.' }),
      ),
      samples: Type.Optional(
        oneOfValues(SAMPLE_STYLES, {
          description: 'How values are made up where an OpenAPI description has no example.',
        }),
      ),
    }),
    body: anyJson('Native mocks, WireMock mappings, nock fixtures, a HAR or an OpenAPI description.'),
    checksOwnBody: true,
    result: Type.Object({ imported: Type.Integer(), skipped: Type.Array(Finding) }),
    async handle({ document, query, admin, warn }) {
      const { warnings, ...result } = await admin.importMocks(document as Document, query);
      warn(warnings);
      return result;
    },
  }),
];
