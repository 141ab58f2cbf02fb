import { createHash } from 'node:crypto';
import { Type } from '@sinclair/typebox';
import { nativeEntry, readNative } from '../../formats/native.ts';
import { type Json, stringifyJson } from '../../json/value.ts';
import { MockDefinition } from '../../mocks/definition.ts';
import { describeFlaw, type Flaw, Invalid } from '../../schema/invalid.ts';
import { anyJson } from '../../schema/types.ts';
import { jsonList } from './json-list.ts';
import { type Route, route } from './route.ts';

export const TRANSFER_ROUTES: Route[] = [
  route({
    method: 'GET',
    url: '/api/export',
    operationId: 'exportMocks',
    summary: 'Write the mocks in the native format, in order of registration. In a scope, only its own.',
    result: Type.Object({ mocks: Type.Array(Type.Object({ id: Type.String(), ...MockDefinition.properties })) }),
    handle: ({ scope, reply }) => jsonList(reply, 'mocks', [...scope.store.all()], nativeEntry),
  }),
  route({
    method: 'POST',
    url: '/api/import',
    operationId: 'importMocks',
    summary: 'Add the mocks of a document, all or none. Each replaces the mock that has its id.',
    body: anyJson('A document in the native format.'),
    checksOwnBody: true,
    result: Type.Object({ imported: Type.Integer(), skipped: Type.Array(Type.Unknown()) }),
    handle({ body, scope, warn }) {
      const name = `import-${createHash('sha256').update(stringifyJson(body)).digest('hex').slice(0, 8)}`;
      const ids = new Set<string>();
      const warnings: string[] = [];
      const mocks = readNative(body as Json, name).map(({ id, definition, pointer }) => {
        const placed = (flaw: Flaw): Flaw => ({ ...flaw, pointer: pointer + flaw.pointer });
        if (ids.size === ids.add(id).size) throw Invalid.at(`${pointer}/id`, 'an earlier mock has this id; rename one');
        try {
          const compiled = scope.compile(id, definition);
          warnings.push(...compiled.warnings.map(placed).map(describeFlaw));
          return compiled.mock;
        } catch (error) {
          throw error instanceof Invalid ? new Invalid(error.flaws.map(placed)) : error;
        }
      });
      scope.put(mocks);
      warn(warnings);
      return { imported: mocks.length, skipped: [] };
    },
  }),
];
