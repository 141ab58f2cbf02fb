import { defineConfig, mergeConfig } from 'vitest/config';
import { sharedConfig } from './test/support/shared-config.js';

/** These files check what loading a package does to the whole process, so each needs a fresh one. */
const ISOLATED = ['test/**/{handlebars,shared-packages}.test.js'];
const OTHER_SUITES = ['test/{clients,package,peers,redis,ui}/**'];

export default defineConfig(
  mergeConfig(sharedConfig, {
    test: {
      projects: [
        { extends: true, test: { name: 'isolated', include: ISOLATED, isolate: true } },
        {
          extends: true,
          test: { name: 'main', include: ['test/**/*.test.js'], exclude: [...ISOLATED, ...OTHER_SUITES] },
        },
      ],
      coverage: {
        include: ['src/**/*.ts'],
        // The dashboard runs in a browser, where this suite does not go.
        exclude: ['src/ui/**'],
        reporter: ['text-summary', 'html', 'lcovonly'],
      },
    },
  }),
);
