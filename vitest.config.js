import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    exclude: ['test/clients/**', 'test/package/**', 'test/peers/**', 'test/redis/**', 'test/ui/**'],
    testTimeout: 30_000,
  },
});
