// Type-level tests of the published declarations. They are compiled, never run.
import {
  connect,
  type JournalEntry,
  type MockDefinition,
  type MockHandle,
  type MockportClient,
  type Plugin,
  startServer,
} from 'mockport';
import { createTest } from 'mockport/vitest';
import { expectTypeOf } from 'vitest';

declare module 'mockport/client' {
  interface PluginRules {
    hmacSignature: { header: string; secret: string };
  }
}

await using mock = await startServer({ channels: ['a', 'b'], cors: true });
await using scope = mock.channel('b').scope();
expectTypeOf(await connect('http://localhost')).toEqualTypeOf<typeof mock>();
expectTypeOf(scope).toEqualTypeOf<MockportClient>();
expectTypeOf(
  await mock.get(/a/).headerMatches('a', /b/, { ignoreCase: true }).times(1).reply(200),
).toEqualTypeOf<MockHandle>();
expectTypeOf((await mock.verify({ inOrder: [{ mock: 'a' }] })).requests).toEqualTypeOf<JournalEntry[]>();
expectTypeOf((await mock.status()).pending).toEqualTypeOf<string[]>();
expectTypeOf((await mock.getMock('a')).definition).toEqualTypeOf<MockDefinition>();
expectTypeOf<JournalEntry['mock']>().toEqualTypeOf<string | null>();
for await (const event of await mock.events())
  if (event.type === 'request') expectTypeOf(event.data).toEqualTypeOf<JournalEntry>();
mock.any('/a').not({ type: 'hmacSignature', header: 'a', secret: 'b' });

// @ts-expect-error a field of the plugin's rule is missing
mock.any('/a').where({ type: 'hmacSignature', header: 'a' });
// @ts-expect-error an unknown rule type
mock.add({ matchRule: { type: 'pathEqual', value: '/a' }, response: {} });
// @ts-expect-error a nested rule lacks its name
mock.any('/a').anyOf([{ type: 'headerEquals', value: 'a' }]);
// @ts-expect-error only a Matches rule takes a RegExp
mock.any('/a').headerEquals('a', /b/);
// @ts-expect-error an unknown fault
mock.any('/a').reply({ fault: 'explode' });
// @ts-expect-error a misspelled bound
mock.verify({ route: '/a', cuont: 1 });
// @ts-expect-error only true can be verified
mock.verify({ done: false });
// @ts-expect-error an unknown option
startServer({ port: 1 });
// @ts-expect-error it is not part of the public API
mock.everyChannel();

export const plugin: Plugin = {
  name: 'p',
  helpers: { twice: (text: string) => text + text, show: (value) => `${value}` },
  rules: {
    longerThan: {
      schema: { properties: { length: { type: 'integer' } } },
      test: (request, rule: { length: number }) => request.body.length > rule.length,
      explain: ({ body }) => ({ expected: 'a longer body', got: `${body.length} bytes` }),
    },
  },
  hooks: [
    {
      phase: 'response',
      status: '5xx',
      run: ({ response }) => ({ response: { statusCode: response.statusCode + 1 } }),
    },
    { phase: 'error', run: ({ error }) => expectTypeOf(error).toEqualTypeOf<Error>() },
    // @ts-expect-error a request hook has no status
    { phase: 'request', status: 200, run() {} },
  ],
};

createTest({ autoVerify: false })('a test', ({ mock }) => {
  expectTypeOf(mock).toExtend<MockportClient>();
});
