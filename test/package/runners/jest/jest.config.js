module.exports = {
  testTimeout: 90_000,
  // The first project is Jest as it comes.
  projects: [
    { cacheDirectory: '<rootDir>/.cache', testMatch: ['<rootDir>/*.test.js'] },
    { cacheDirectory: '<rootDir>/.cache', testMatch: ['<rootDir>/*.test.ts'], preset: 'ts-jest' },
  ],
};
