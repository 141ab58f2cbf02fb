import { mergeConfig } from 'vitest/config';
import { sharedConfig } from '../support/shared-config.js';

// The suites of behaviour run again, on two replicas. Those that are left out do not depend on where state is kept.
export default mergeConfig(sharedConfig, {
  test: {
    include: ['test/{mocks,redis,responses,server,traffic}/*.test.js', 'test/formats/files.test.js'],
    exclude: [
      '**/{cli,definitions,framing,guards,handlebars,openapi,router-property,scope-ports,shadows,shared-packages,templates}.test.js',
    ],
    globalSetup: 'test/redis/setup.js',
  },
});
