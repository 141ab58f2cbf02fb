import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/clients/*.test.js'],
    testTimeout: 30_000,
    hookTimeout: 30_000,
    // No SDK may look for credentials on a metadata address.
    env: { AWS_EC2_METADATA_DISABLED: 'true' },
  },
});
