import type { MockRequest, Mount } from '../../request/request.ts';
import type { PendingResponse } from '../../responses/delivery/pending-response.ts';
import type { MockResponse } from '../../responses/mock-response.ts';
import type { RequestState } from '../../state/request-state.ts';
import type { Scope } from '../../state/scope.ts';
import type { Upload } from '../outbound.ts';

/** What forwarding and recording need of the pipeline's `Exchange`, which documents these members. */
export interface ForwardedExchange {
  readonly request: MockRequest;
  readonly upload: Upload | undefined;
  readonly target: Mount;
  readonly start: number;
  readonly state: RequestState;
  readonly scope: Scope;
  readonly mock: string | null;
  readonly response: MockResponse | undefined;
  readonly pending: PendingResponse;
  info(message: string): void;
  warn(message: string): void;
}
