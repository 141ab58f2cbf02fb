import { randomUUID } from 'node:crypto';
import { type ChannelUrls, type ClientAddress, requireUrl, scopeUrl } from './address.ts';
import { type MockBuilder, startMock } from './builder.ts';
import { MockportError } from './errors.ts';
import { type EventStream, eventStream } from './events.ts';
import type * as Api from './generated.ts';
import type { MockHandle } from './handle.ts';
import type { ReplyFunction, ReplyFunctions } from './reply-functions.ts';
import type { CallOptions, Transport } from './transport.ts';
import { printWarnings } from './warnings.ts';

/** The state that all clients of one server share. */
interface ServerConnection {
  transport: Transport;
  replyFunctions: ReplyFunctions;
  channels: ReadonlyMap<string, ChannelUrls>;
}

type Path = string | RegExp;

/** Registers mocks, reads requests and verifies them, on one channel of a server or in one scope of that channel. */
export class MockportClient implements AsyncDisposable {
  /** The base URL for the code under test. It ends in `/mock`. */
  readonly url: string;
  readonly channelName: string;
  /** The scope's name, as sent in the header `X-Mock-Scope`, or `null` if this client is for the channel itself. */
  readonly scopeName: string | null;
  readonly #connection: ServerConnection;
  readonly #urls: ChannelUrls;
  readonly #address: ClientAddress;
  readonly #base: string;
  readonly #release: () => Promise<void>;
  readonly #streams = new Set<AbortController>();
  #closing: Promise<void> | undefined;

  /** @internal */
  constructor(connection: ServerConnection, channel: string, scope: string | null, release: () => Promise<void>) {
    const urls = connection.channels.get(channel);
    if (urls?.url === undefined) {
      const advice = urls
        ? "The server's ports are mapped to others, so connect() to that channel's own address."
        : `The channels are ${[...connection.channels.keys()].join(', ')}.`;
      throw new MockportError(`The channel ${JSON.stringify(channel)} cannot be reached. ${advice}`);
    }
    this.#connection = connection;
    this.#urls = urls;
    this.#address = { channelUrl: urls.url, scopeName: scope };
    this.#base = scopeUrl(this.#address);
    this.#release = release;
    this.url = `${this.#base}/mock`;
    this.channelName = channel;
    this.scopeName = scope;
  }

  /** Like `url`, but on the direct port, where paths have no `/mock`. It throws if the server has no such port. */
  get directUrl(): string {
    return scopeUrl({ channelUrl: requireUrl(this.#urls, 'direct'), scopeName: this.scopeName });
  }

  /** Like `directUrl`, but on the TLS port. The code under test must trust `caCertificate()`. */
  get tlsUrl(): string {
    return scopeUrl({ channelUrl: requireUrl(this.#urls, 'tls'), scopeName: this.scopeName });
  }

  /** Starts building a mock for GET. A string is a path pattern or a whole URL, and a RegExp is searched for in the path. */
  get = (path: Path): MockBuilder => this.on('GET', path);
  head = (path: Path): MockBuilder => this.on('HEAD', path);
  post = (path: Path): MockBuilder => this.on('POST', path);
  put = (path: Path): MockBuilder => this.on('PUT', path);
  patch = (path: Path): MockBuilder => this.on('PATCH', path);
  delete = (path: Path): MockBuilder => this.on('DELETE', path);
  options = (path: Path): MockBuilder => this.on('OPTIONS', path);
  any = (path: Path): MockBuilder => startMock(undefined, this.#relative(path), this.#register.bind(this));

  /** Starts building a mock for the HTTP method that is given, which may be a custom one. */
  on(method: string, path: Path): MockBuilder {
    return startMock(method, this.#relative(path), this.#register.bind(this));
  }

  /** Registers a mock from a plain definition. It replaces any mock that has the same id. */
  add(definition: Api.MockDefinition, id?: string): Promise<MockHandle> {
    return this.#register(definition, id);
  }

  async #register(
    definition: Api.MockDefinition,
    givenId: string | undefined,
    reply?: ReplyFunction,
  ): Promise<MockHandle> {
    const { transport, replyFunctions } = this.#connection;
    const id = givenId === undefined ? `mock-${randomUUID().slice(0, 13)}` : givenId;
    const { warnings } = await transport.send(this.#base, `POST ${mockPath(id)}`, { body: definition });
    replyFunctions.set(this.#address, id, reply);
    printWarnings(`the mock ${givenId ?? definition.route ?? id}`, warnings);
    return {
      id,
      warnings,
      verify: (expectation) => this.verify({ ...expectation, mock: id }),
      delete: () => this.deleteMock(id),
    };
  }

  getMock(id: string): Promise<Api.Mock> {
    return this.#call(`GET ${mockPath(id)}`);
  }

  deleteMock(id: string): Promise<void> {
    return this.#call(`DELETE ${mockPath(id)}`);
  }

  mocks(query?: Api.ListMocksQuery): Promise<Api.ListMocksResult> {
    return this.#call('GET /api/mock', { query });
  }

  /** Returns the mocks in the native format, which `import` accepts. In a scope, only its own are included. */
  export(): Promise<Api.ExportMocksResult> {
    return this.#call('GET /api/export');
  }

  /** Adds the mocks of a native, WireMock, nock, HAR or OpenAPI document. If one is invalid, none is added. */
  import(document: object, query?: Api.ImportMocksQuery): Promise<Api.ImportMocksResult> {
    return this.#call('POST /api/import', { body: document, query });
  }

  /**
   * Asserts on the requests received. If that fails, it throws a `VerificationError` with the server's explanation.
   * If a reply function has thrown for a request in this scope, it throws that error instead.
   */
  verify(verification: Api.Verification): Promise<Api.VerificationPassed> {
    const call = { body: verification ?? {}, waitMs: verification?.waitMs, isAssertion: true };
    return this.#call<Api.VerificationPassed>('POST /api/verify', call).finally(() =>
      this.#connection.replyFunctions.rethrow(this.scopeName),
    );
  }

  /** Returns the requests that wait on a deferred response. With `waitMs`, it waits for one. */
  deferred(query?: Api.ListDeferredQuery): Promise<Api.ListDeferredResult> {
    return this.#call('GET /api/deferred', { query, waitMs: query?.waitMs });
  }

  /** Gives one of those requests its response. */
  answerDeferred(id: number, response: Api.ResponseDefinition): Promise<void> {
    return this.#call(`POST /api/deferred/${encodeURIComponent(id)}`, { body: response });
  }

  /** Opens a port that serves this scope's mocks without any prefix, for SDKs that take only a host and a port. */
  async openPort(): Promise<Api.OpenPortResult> {
    if (this.#urls.isMapped) {
      const advice = 'Use url or the header X-Mock-Scope, or connect() to the server on its own network.';
      throw new MockportError(`The server's ports are mapped to others, so a new one could not be reached. ${advice}`);
    }
    return this.#call('POST /api/port');
  }

  /** Returns the ids of the pending mocks, and how many requests were received and how many went unmatched. */
  status(): Promise<Api.GetStatusResult> {
    return this.#call('GET /api/status');
  }

  /** Returns the requests in the journal, oldest first. */
  requests(query?: Api.ListRequestsQuery): Promise<Api.ListRequestsResult> {
    return this.#call('GET /api/requests', { query });
  }

  /** Empties the journal, or removes the requests that `query` selects. Mocks keep their call counts. */
  clearRequests(query?: Api.ClearRequestsQuery): Promise<void> {
    return this.#call('DELETE /api/requests', { query });
  }

  /** Reports which mock would answer a request, and why the others would not. No call is counted. */
  explain(request: Api.ExplainBody): Promise<Api.ExplainResult> {
    return this.#call('POST /api/explain', { body: request });
  }

  /** Opens a stream of the server's events. Once the promise has resolved, no later event is missed. */
  async events(query?: Api.StreamEventsQuery): Promise<EventStream> {
    const controller = new AbortController();
    this.#streams.add(controller);
    controller.signal.addEventListener('abort', () => this.#streams.delete(controller));
    const { body } = await this.#connection.transport.open(
      this.#base,
      `GET /api/events${query?.brief ? '?brief=true' : ''}`,
      controller.signal,
    );
    // The stream may be closed before it is read, and the resulting error must not go unhandled.
    body.on('error', () => {});
    return eventStream(body, controller);
  }

  /** Returns the channel to its start-up state. On a client for a scope, it drops only that scope. */
  reset(query?: Api.ResetQuery): Promise<void> {
    return this.#call('POST /api/reset', { query });
  }

  /** Applies the changes, if any are given, and returns all settings. */
  settings(changes?: Api.ChangeSettingsBody): Promise<Api.GetSettingsResult> {
    return this.#call(`${changes ? 'PATCH' : 'GET'} /api/settings`, { body: changes });
  }

  scenarios(): Promise<Api.ListScenariosResult> {
    return this.#call('GET /api/scenarios');
  }

  setScenario(name: string, state: string): Promise<void> {
    return this.#call(`PUT /api/scenarios/${encodeURIComponent(name)}`, { body: { state } });
  }

  scopes(query?: Api.ListScopesQuery): Promise<Api.ListScopesResult> {
    return this.#call('GET /api/scopes', { query });
  }

  channels(): Promise<Api.ListChannelsResult> {
    return this.#call('GET /api/channels');
  }

  health(): Promise<Api.GetHealthResult> {
    return this.#call('GET /api/health');
  }

  /** Returns the PEM certificate of the CA that signs for the TLS ports, for the code under test to trust. */
  caCertificate(): Promise<string> {
    return this.#call('GET /api/ca.pem');
  }

  metrics(): Promise<string> {
    return this.#call('GET /api/metrics');
  }

  openApi(): Promise<object> {
    return this.#call('GET /api/openapi.json');
  }

  /** Returns a client for the same scope on another channel. It lives as long as this one, and needs no `close`. */
  channel(name: string | number): MockportClient {
    return new MockportClient(this.#connection, String(name), this.scopeName, async () => {});
  }

  /** Returns a client for a scope, by default a new one. Closing that client resets the scope on every channel. */
  scope(name: string = randomUUID()): MockportClient {
    // URL normalization would remove these names from the path, so calls would reach the channel itself.
    if (typeof name !== 'string' || /^\.{0,2}$/.test(name))
      throw new MockportError(`${JSON.stringify(name)} cannot be the name of a scope.`);
    const scope: MockportClient = new MockportClient(this.#connection, this.channelName, name, async () => {
      await Promise.all(scope.everyChannel().map((client) => client.reset()));
      this.#connection.replyFunctions.rethrow(name);
    });
    return scope;
  }

  /** @internal */
  everyChannel(): MockportClient[] {
    return [...this.#connection.channels].flatMap(([name, { url }]) => (url === undefined ? [] : this.channel(name)));
  }

  /**
   * Stops the server if this client is from `startServer`, disconnects if from `connect`, or resets the scope. It then
   * throws any error of a reply function that `verify` has not thrown yet.
   */
  close(): Promise<void> {
    for (const stream of this.#streams) stream.abort();
    this.#closing ??= this.#release();
    return this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** A URL that is built on `url` stands for the path after it, since requests there are addressed to no other host. */
  #relative(path: Path): Path {
    return typeof path === 'string' && path.startsWith(`${this.url}/`) ? path.slice(this.url.length) : path;
  }

  async #call<T>(line: string, call?: CallOptions): Promise<T> {
    const { result, warnings } = await this.#connection.transport.send<T>(this.#base, line, call);
    printWarnings(line, warnings);
    return result;
  }
}

function mockPath(id: string): string {
  if (!id) throw new MockportError(`${JSON.stringify(id)} cannot be the id of a mock.`);
  return `/api/mock/${encodeURIComponent(id)}`;
}
