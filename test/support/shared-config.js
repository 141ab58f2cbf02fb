// Vitest settings that make the main suite and the Redis suite quick.
import { availableParallelism } from 'node:os';
import { BaseSequencer } from 'vitest/node';
import { bundledSource } from './bundled-source.js';

/** Without timings from an earlier run, Vitest starts with the largest files, and these would be left for the end. */
const SLOW_FILES = /\/(?:router-property|getting-started|examples|damaged|importers|small-heap|transfer)\.test\.js$/;

class SlowFilesFirst extends BaseSequencer {
  async sort(files) {
    const rank = ({ project, moduleId }) => (project.config.isolate ? 0 : SLOW_FILES.test(moduleId) ? 1 : 2);
    return (await super.sort(files)).toSorted((a, b) => rank(a) - rank(b));
  }
}

export const sharedConfig = {
  plugins: [bundledSource()],
  test: {
    // Files share a worker, so that the source is loaded and optimised once and not once for each file.
    isolate: false,
    // Vitest's default leaves a core unused, which is half of a small machine.
    maxWorkers: availableParallelism(),
    execArgv: [
      // A larger young generation spares the tests of large bodies much of their garbage collection.
      '--max-semi-space-size=64',
      // Tests move on too soon for inlining to repay the compiler's time.
      '--no-turbo-inlining',
    ],
    sequence: { sequencer: SlowFilesFirst },
    testTimeout: 30_000,
  },
};
