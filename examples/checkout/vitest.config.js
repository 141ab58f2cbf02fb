// Without a file of its own, Vitest would use the repository's.
export default { test: { reporters: ['verbose'], cache: false, testTimeout: 30_000 } };
