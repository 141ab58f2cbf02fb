import fc from 'fast-check';
import { expect } from 'vitest';
import { HAR, NATIVE, NOCK, OPENAPI, WIREMOCK } from './support/documents.js';
import { edits, mutated, stringify } from './support/mutate.js';
import { fuzz, holds } from './support/runs.js';
import { startTarget } from './support/target.js';

const FORMATS = [
  ['WireMock', WIREMOCK, 100],
  ['OpenAPI', OPENAPI, 50],
  ['HAR', HAR, 50],
  ['nock', NOCK, 50],
  ['native', NATIVE, 50],
];

for (const [format, documents, runs] of FORMATS) {
  fuzz(`${format}: a damaged document is refused whole, or its mocks can be exported and asked`, async () => {
    const server = await startTarget();
    const input = fc
      .tuple(fc.noBias(fc.constantFrom(...documents)), edits(1, 3), fc.boolean())
      .map(([{ document, requests }, some, skips]) => [
        stringify(mutated(document, some)),
        skips,
        requests.slice(0, 3),
      ]);
    const shares = { accepted: 0.1, refused: 0.05, matched: 0.03 };
    await holds(input, { runs, shares }, async ([body, skips, requests]) => {
      await server.call('POST /api/reset');
      const { status, json } = await server.call(`POST /api/import?skipUnsupported=${skips}`, { body });
      const exported = await server.call('GET /api/export');
      expect(exported.json.mocks).toHaveLength(status === 200 ? json.imported : 0);
      if (status !== 200 || json.imported === 0) return 'refused';
      const again = await server.call('POST /api/import', { body: exported.text });
      expect(again.status, again.text).toBe(200);
      return (await server.probe(requests)) ? ['accepted', 'matched'] : 'accepted';
    });
  });
}
