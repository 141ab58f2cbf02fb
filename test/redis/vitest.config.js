import { defineConfig } from 'vitest/config';

// The suites of behaviour run again, on two replicas. Those that are left out do not depend on where state is kept.
export default defineConfig({
  test: {
    include: ['test/{mocks,redis,responses,server,traffic}/*.test.js', 'test/formats/files.test.js'],
    exclude: ['**/{cli,definitions,framing,guards,openapi,router-property,shadows,templates}.test.js'],
    globalSetup: 'test/redis/setup.js',
    testTimeout: 30_000,
  },
});
