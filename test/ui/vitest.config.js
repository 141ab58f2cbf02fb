import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/ui/**/*.test.js'],
    testTimeout: 30_000,
    hookTimeout: 30_000,
    // Each file has a browser of its own.
    maxWorkers: 2,
    expect: { poll: { timeout: 10_000 } },
  },
});
