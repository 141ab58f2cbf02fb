import { randomUUID } from 'node:crypto';
import { type MockBuilder, startMock } from './builder.ts';
import { MockportError } from './errors.ts';
import { type EventStream, eventStream } from './events.ts';
import type * as Api from './generated.ts';
import type { MockHandle } from './handle.ts';
import type { Call, Transport } from './transport.ts';

/** What all clients of one server share. */
interface Connection {
  transport: Transport;
  /** Each channel's address by its name. Unset where it is not known. */
  channels: ReadonlyMap<string, string | undefined>;
}

type Path = string | RegExp;

/** Drives one channel, or one scope of it. */
export class MockportClient implements AsyncDisposable {
  /** The base URL for the code under test. It ends in `/mock`. */
  readonly url: string;
  readonly channelName: string;
  readonly scopeName: string | null;
  readonly #connection: Connection;
  readonly #base: string;
  readonly #release: () => Promise<void>;
  readonly #streams = new Set<AbortController>();
  #closing: Promise<void> | undefined;

  /** @internal */
  constructor(connection: Connection, channel: string, scope: string | null, release: () => Promise<void>) {
    const address = connection.channels.get(channel);
    if (address === undefined) {
      const cure = connection.channels.has(channel)
        ? "The server's ports are mapped to others, so connect() to that channel's own address."
        : `The channels are ${[...connection.channels.keys()].join(', ')}.`;
      throw new MockportError(`The channel ${JSON.stringify(channel)} cannot be reached. ${cure}`);
    }
    this.#connection = connection;
    this.#base = scope === null ? address : `${address}/scope/${encodeURIComponent(scope)}`;
    this.#release = release;
    this.url = `${this.#base}/mock`;
    this.channelName = channel;
    this.scopeName = scope;
  }

  get = (path: Path): MockBuilder => this.on('GET', path);
  head = (path: Path): MockBuilder => this.on('HEAD', path);
  post = (path: Path): MockBuilder => this.on('POST', path);
  put = (path: Path): MockBuilder => this.on('PUT', path);
  patch = (path: Path): MockBuilder => this.on('PATCH', path);
  delete = (path: Path): MockBuilder => this.on('DELETE', path);
  options = (path: Path): MockBuilder => this.on('OPTIONS', path);
  any = (path: Path): MockBuilder => startMock(undefined, path, this.add.bind(this));

  on(method: string, path: Path): MockBuilder {
    return startMock(method, path, this.add.bind(this));
  }

  /** Registers a plain definition. With an id, it replaces the mock that has it. */
  async add(definition: Api.MockDefinition, id: string = `mock-${randomUUID().slice(0, 13)}`): Promise<MockHandle> {
    const { warnings } = await this.#connection.transport.send(this.#base, `POST ${mockPath(id)}`, {
      body: definition,
    });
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

  /** The mocks in the native format, which `import` takes. */
  export(): Promise<Api.ExportMocksResult> {
    return this.#call('GET /api/export');
  }

  /** Adds all the mocks of a document, or none. */
  import(document: object, query?: Api.ImportMocksQuery): Promise<Api.ImportMocksResult> {
    return this.#call('POST /api/import', { body: document, query });
  }

  /** Throws a `VerificationError` with the server's explanation unless it holds. */
  verify(verification: Api.Verification): Promise<Api.VerificationPassed> {
    return this.#call('POST /api/verify', {
      body: verification ?? {},
      waitMs: verification?.waitMs,
      isAssertion: true,
    });
  }

  status(): Promise<Api.GetStatusResult> {
    return this.#call('GET /api/status');
  }

  requests(query?: Api.ListRequestsQuery): Promise<Api.ListRequestsResult> {
    return this.#call('GET /api/requests', { query });
  }

  clearRequests(query?: Api.ClearRequestsQuery): Promise<void> {
    return this.#call('DELETE /api/requests', { query });
  }

  explain(request: Api.ExplainBody): Promise<Api.ExplainResult> {
    return this.#call('POST /api/explain', { body: request });
  }

  /** Resolves once the server is sending, so that nothing which happens after that is missed. */
  async events(query?: Api.StreamEventsQuery): Promise<EventStream> {
    const controller = new AbortController();
    this.#streams.add(controller);
    controller.signal.addEventListener('abort', () => this.#streams.delete(controller));
    const { body } = await this.#connection.transport.open(
      this.#base,
      `GET /api/events${query?.brief ? '?brief=true' : ''}`,
      controller.signal,
    );
    // It may be closed before anyone reads it.
    return eventStream(
      body.on('error', () => {}),
      controller,
    );
  }

  reset(query?: Api.ResetQuery): Promise<void> {
    return this.#call('POST /api/reset', { query });
  }

  /** Makes the changes, if any are given, and returns all settings. */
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

  /** As PEM, for a client to trust. */
  caCertificate(): Promise<string> {
    return this.#call('GET /api/ca.pem');
  }

  metrics(): Promise<string> {
    return this.#call('GET /api/metrics');
  }

  openApi(): Promise<object> {
    return this.#call('GET /api/openapi.json');
  }

  /** The same scope on another channel. It lives as long as this client, and closing it does nothing. */
  channel(name: string | number): MockportClient {
    return new MockportClient(this.#connection, String(name), this.scopeName, async () => {});
  }

  /** A scope, by default a new one. Closing it resets it, on every channel. */
  scope(name: string = randomUUID()): MockportClient {
    // A URL would resolve these away, and leave the channel itself.
    if (typeof name !== 'string' || /^\.{0,2}$/.test(name))
      throw new MockportError(`${JSON.stringify(name)} cannot be the name of a scope.`);
    const scope: MockportClient = new MockportClient(this.#connection, this.channelName, name, async () => {
      await Promise.all(scope.everyChannel().map((one) => one.reset()));
    });
    return scope;
  }

  /** @internal */
  everyChannel(): MockportClient[] {
    return [...this.#connection.channels].flatMap(([name, address]) =>
      address === undefined ? [] : this.channel(name),
    );
  }

  /** Stops the server that `startServer` started, ends the connections of `connect`, or resets a scope. */
  close(): Promise<void> {
    for (const stream of this.#streams) stream.abort();
    this.#closing ??= this.#release();
    return this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #call<T>(line: string, call?: Call): Promise<T> {
    return (await this.#connection.transport.send<T>(this.#base, line, call)).result;
  }
}

function mockPath(id: string): string {
  if (!id) throw new MockportError(`${JSON.stringify(id)} cannot be the id of a mock.`);
  return `/api/mock/${encodeURIComponent(id)}`;
}
