import type { RequestView } from '../../journal/view.ts';
import { ValidationError } from '../../lib/schema/validation-error.ts';
import { quote } from '../../lib/text/quote.ts';
import type { DeferredRequests, WaitingFilter } from '../../state/deferred-requests.ts';
import type { Scope } from '../../state/scope.ts';
import { Problem } from '../http/problem.ts';

export interface DeferredQuery {
  mock?: string;
  after?: string;
  waitMs?: number;
}

export interface DeferredList {
  requests: RequestView[];
  cursor: string | undefined;
}

/**
 * A caller's position among the deferred requests. If the caller follows one mock, the cursor also names the
 * registration that it first saw, so that a reply function never answers for a later mock with the same id.
 */
export class DeferredCursor {
  readonly #position: number;
  #registration: string | undefined;

  constructor(text: string) {
    const [, position, registration] = /^(\d{1,15})(?:\.(.+))?$/.exec(text) ?? [];
    if (position === undefined) throw ValidationError.at('/after', 'must be 0, or the "cursor" of an earlier result');
    this.#position = Number(position);
    this.#registration = registration;
  }

  /** Throws a 404 if the followed mock is no longer the scope's own. */
  filterFor(id: string | undefined, { store }: Scope, deferred: DeferredRequests): WaitingFilter {
    if (id === undefined) return { after: this.#position };
    const mock = store.get(id);
    const current = mock && deferred.registrationOf(mock);
    this.#registration ??= current;
    if (current === undefined || current !== this.#registration)
      throw new Problem(404, `The mock ${quote(id)} was not registered here, or has been replaced or deleted.`);
    return { mock: id, registration: current, after: this.#position };
  }

  advancedTo(position: number): string {
    return this.#registration === undefined ? `${position}` : `${position}.${this.#registration}`;
  }
}
