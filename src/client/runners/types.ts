import type { ServerOptions } from '../../start-server.ts';
import type { MockportClient } from '../client.ts';
import type { ConnectOptions } from '../connect.ts';

export interface TestOptions extends ConnectOptions {
  /** The URL of a running server. The default is MOCKPORT_URL; if that is unset too, a server is started. */
  url?: string | undefined;
  /** The options for `startServer`, which apply unless there is a `url`. If they are given, MOCKPORT_URL is ignored. */
  server?: ServerOptions | undefined;
  /** Whether pending mocks and unmatched requests fail a test. The default is `true`. */
  autoVerify?: boolean | undefined;
}

export interface Fixtures {
  /** A client for this test's own scope. Set its `autoVerify` to `false` to skip the check at the end of the test. */
  mock: MockportClient & { autoVerify: boolean };
  /** A client for the channel itself, whose mocks every test's scope inherits. */
  mockport: MockportClient;
}
