export default { test: { maxWorkers: 2, testTimeout: 90_000 } };
