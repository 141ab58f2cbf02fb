// Without this file, Vitest would use the configuration at the root of the repository.
export default { test: { reporters: ['verbose'], cache: false, testTimeout: 30_000 } };
