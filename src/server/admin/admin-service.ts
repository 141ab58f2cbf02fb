import type { Duplex } from 'node:stream';
import type { Finding } from '../../formats/files/compile.ts';
import type { Listener } from '../../journal/events.ts';
import { filterJournal, type JournalFilter } from '../../journal/filter.ts';
import { detachedCopy, type JournalEntry } from '../../journal/slot.ts';
import { type VerificationResult, verify } from '../../journal/verify/verify.ts';
import type { Document } from '../../lib/json/document.ts';
import type { Json } from '../../lib/json/value.ts';
import { describeIssue } from '../../lib/schema/validation-error.ts';
import { quote } from '../../lib/text/quote.ts';
import { compileDeferredAnswer } from '../../mocks/deferred-answer.ts';
import { type Explanation, explain } from '../../mocks/explain.ts';
import type { Mock } from '../../mocks/mock.ts';
import type { Settings } from '../../mocks/settings.ts';
import { shadowWarnings } from '../../mocks/shadows.ts';
import { BodyTooLargeError } from '../../request/decompress.ts';
import { MockRequest, type RawRequest } from '../../request/request.ts';
import type { Channel } from '../../state/channel.ts';
import type { WaitingList } from '../../state/deferred-requests.ts';
import type { Scope } from '../../state/scope.ts';
import type { Freshness, State } from '../../state/state.ts';
import type { ServerContext } from '../context.ts';
import { Problem } from '../http/problem.ts';
import { awaitDeferred } from './await-deferred.ts';
import { DeferredCursor, type DeferredList, type DeferredQuery } from './deferred-cursor.ts';
import type { ImportChoices } from './import.ts';
import { checkSettings } from './settings.ts';
import {
  type MockView,
  mockViewOf,
  type ScenarioView,
  type ScopeView,
  type Status,
  scenariosOf,
  scopeViewOf,
  statesOf,
  statusOf,
} from './views.ts';

export interface MockPaging {
  limit?: number;
  offset?: number;
  inherited?: boolean;
}

/**
 * Everything that an admin API can do to one channel or scope, as plain methods. An API's routes only translate to and
 * from these. Each method sees all that was answered before it, on any replica, and a refused call changes nothing.
 */
export class AdminService {
  readonly scopeName: string | null;
  readonly #channel: Channel;
  readonly #state: State;
  readonly #server: ServerContext;

  constructor(server: ServerContext, channel: Channel, scopeName: string | null) {
    this.scopeName = scopeName;
    this.#channel = channel;
    this.#state = channel.state;
    this.#server = server;
  }

  /** Creates or replaces a mock, and returns the warnings about it. */
  registerMock(id: string, definition: Json): Promise<string[]> {
    return this.#inScope('mocks', (scope) => {
      const { mock, warnings } = scope.compile(id, definition);
      return this.#state.put(scope, [mock], false).then(() => {
        const current = scope.store.get(id);
        return [...(current ? shadowWarnings(scope.store, current) : []), ...new Set(warnings.map(describeIssue))];
      });
    });
  }

  /** Adds all the mocks of a document in any supported format, or none. */
  async importMocks(
    document: Document,
    choices: ImportChoices,
  ): Promise<{ imported: number; skipped: Finding[]; warnings: string[] }> {
    // The importers are a third of the code, so a server that imports nothing does not load them.
    const { compileDocument } = await import('./import.ts');
    return this.#inScope('mocks', (scope) => {
      const { mocks, skipped, warnings } = compileDocument(document, scope, this.#server.config, choices);
      return this.#state.put(scope, mocks, true).then(() => ({ imported: mocks.length, skipped, warnings }));
    });
  }

  /** Returns the scope's own mocks, in order of registration. */
  exportMocks(): Promise<Mock[]> {
    return this.#inScope('usage', ({ store }) => store.inOrder());
  }

  getMock(id: string): Promise<MockView> {
    return this.#inScope('usage', (scope) => mockViewOf(scope, scope.find(id) ?? throwNotFound(id, scope)));
  }

  listMocks({ limit, offset, inherited }: MockPaging): Promise<{ mocks: MockView[]; total: number }> {
    return this.#inScope('usage', (scope) => {
      const all = (inherited ? scope.stores : [scope.store]).flatMap((store) => store.inOrder());
      const page = all.slice(offset).slice(0, limit);
      return { mocks: page.map((mock) => mockViewOf(scope, mock)), total: all.length };
    });
  }

  async deleteMock(id: string): Promise<void> {
    await this.#inScope('mocks', (scope) => {
      if (!scope.store.get(id) && !scope.unusable.has(id)) throwNotFound(id, scope);
      return this.#state.delete(scope, id).then((wasThere) => wasThere || throwNotFound(id, scope));
    });
  }

  listScenarios(): Promise<ScenarioView[]> {
    return this.#inScope('usage', scenariosOf);
  }

  /** Returns warnings. An unknown scenario or state is no error, since its mocks may be registered next. */
  setScenarioState(name: string, state: string): Promise<string[]> {
    return this.#inScope('mocks', async (scope) => {
      await this.#state.setScenario(scope, name, state);
      const states = statesOf(scope, name);
      if (!states) return [`no mock names the scenario ${quote(name)}`];
      return states.includes(state) ? [] : [`no mock of this scenario names the state ${quote(state)}`];
    });
  }

  getSettings(): Promise<Settings> {
    return this.#inScope('mocks', ({ settings }) => settings);
  }

  changeSettings(changes: Partial<Settings>): Promise<Settings> {
    return this.#inScope('mocks', (scope) =>
      this.#state.changeSettings(scope, checkSettings(changes, this.#server.outbound)).then(() => scope.settings),
    );
  }

  /** Without `withBodies`, the entries' bodies must not be read, since the journal may have reused their memory. */
  listRequests(filter: JournalFilter, withBodies: boolean): Promise<{ entries: JournalEntry[]; dropped: number }> {
    return this.#inScope('usage', ({ journal }) => {
      const found = filterJournal(journal, filter);
      return { entries: withBodies ? found.map(detachedCopy) : found, dropped: journal.dropped };
    });
  }

  /** An empty filter also resets the counts of the requests that the journal has dropped. */
  clearRequests(filter: JournalFilter): Promise<void> {
    const isAll = Object.keys(filter).length === 0;
    return this.#inScope('usage', (scope) =>
      this.#state.deleteRequests(scope, isAll ? undefined : () => filterJournal(scope.journal, filter)),
    );
  }

  getStatus(): Promise<Status> {
    return this.#inScope('usage', statusOf);
  }

  /** A verification that waits ends early if the `caller`'s connection closes. */
  async verify(verification: Json, caller: Duplex): Promise<{ result: VerificationResult; warnings: string[] }> {
    const result = await this.#inScope('usage', (scope) => verify(verification, scope, this.#state, caller));
    const warning = 'Redis has lost data since the last reset; what it held then was not counted';
    return { result, warnings: result.ok && this.#state.hasLost(this.scopeName) ? [warning] : [] };
  }

  /** Tells which mock would answer a request, without counting it. */
  explain(request: RawRequest): Promise<Explanation> {
    const { maxBody } = this.#server.config;
    return this.#inScope('usage', (scope) => {
      if (request.body.length > maxBody) throw new BodyTooLargeError();
      return explain(scope, new MockRequest(request, maxBody));
    });
  }

  /** Lists the requests that wait for an answer. With `waitMs`, it waits for one. */
  async listDeferred({ waitMs = 0, mock, after }: DeferredQuery, caller: Duplex): Promise<DeferredList> {
    const cursor = after === undefined ? undefined : new DeferredCursor(after);
    const { deferred } = this.#state;
    const list = (): Promise<WaitingList> =>
      this.#inScope('mocks', (scope) => deferred.list(scope, cursor?.filterFor(mock, scope, deferred) ?? { mock }));
    const poll = { channel: this.#channel, scopeName: this.scopeName, mock, waitMs, caller };
    const found = await (waitMs === 0 ? list() : awaitDeferred(list, poll));
    return { requests: found.requests, cursor: cursor?.advancedTo(found.cursor) };
  }

  /** Gives a waiting request its response, and returns the warnings about that. An invalid one leaves it waiting. */
  async answerDeferred(id: number, definition: Json): Promise<string[]> {
    const { deferred } = this.#state;
    await this.#state.refresh(this.scopeName, 'mocks');
    // A late answer must not create its scope again.
    const scope = this.scopeName === null ? this.#channel.root : this.#channel.scopes.get(this.scopeName);
    const request = scope && (await deferred.find(scope, id));
    if (request) {
      const { warnings } = compileDeferredAnswer(definition, request.view.params, scope.compileOptions);
      if (await deferred.answer(scope, id, definition)) return warnings.map(describeIssue);
    }
    const causes = 'It may have been answered, timed out or lost its client, or be in another scope';
    throw new Problem(404, `The request ${id} is not waiting. ${causes}. GET /api/deferred lists those that are.`);
  }

  /** Returns the number of the scope's own port, and opens that on first use. */
  openPort(): Promise<number> {
    return this.#inScope('mocks', (scope) => this.#server.scopePorts.open(this.#channel, scope));
  }

  /** Passes the scope's events to the listener from now on, until the signal is aborted. */
  subscribe(listener: Listener, signal: AbortSignal): Promise<void> {
    return this.#inScope('usage', ({ events, name }) => {
      if (!signal.aborted) signal.addEventListener('abort', events.listen(name, listener));
    });
  }

  /** Resets the channel, or drops the scope. With `dropsAll`, the mocks from files go too. */
  reset(dropsAll: boolean): Promise<void> {
    return this.#state.reset(this.scopeName, dropsAll);
  }

  /** Lists all scopes of the channel, or only the one with this name. */
  async listScopes(name?: string): Promise<ScopeView[]> {
    await this.#state.refresh(null, 'scopes');
    const { scopes } = this.#channel;
    return (name === undefined ? [...scopes.values()] : [scopes.get(name) ?? []].flat()).map(scopeViewOf);
  }

  /** Rejects unless requests can be matched and journalled now. */
  async assertHealthy(): Promise<void> {
    await this.#state.refresh(null, 'mocks');
    await this.#state.assertWritable();
  }

  /**
   * Brings the scope up to date, creates it on first use, and runs `work` on it. `work` must refuse bad input by
   * throwing, not by rejecting, so that a scope which was created only for it is dropped before anyone else sees it.
   */
  async #inScope<T>(freshness: Freshness, work: (scope: Scope) => T | Promise<T>): Promise<T> {
    const { scopeName } = this;
    await this.#state.refresh(scopeName, freshness);
    const isNew = scopeName !== null && !this.#channel.scopes.has(scopeName);
    const scope = this.#channel.scope(scopeName);
    try {
      return Promise.all([work(scope), this.#state.saveScope(scope)]).then(([result]) => result);
    } catch (error) {
      if (isNew) this.#channel.drop(scopeName);
      throw error;
    }
  }
}

function throwNotFound(id: string, scope: Scope): never {
  if (scope.find(id)) throw new Problem(404, `The mock ${quote(id)} is the channel's. Delete it outside the scope.`);
  const where = scope.name === null ? 'on this channel' : 'in this scope';
  throw new Problem(404, `There is no mock ${quote(id)} ${where}. GET /api/mock lists them.`);
}
