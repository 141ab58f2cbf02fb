// The folder `runners` has tests that fail on purpose, which runners.test.js runs.
export default { test: { include: ['*.test.{js,ts}'], testTimeout: 180_000, maxWorkers: 2 } };
