// What a plugin's author sees. It imports nothing, since its declarations are published.

export type MessageHeaders = Readonly<Record<string, string | string[]>>;

export interface PluginRequest {
  /** In upper case. */
  readonly method: string;
  /** The path after `/mock` and the query, with their percent escapes. */
  readonly url: string;
  readonly path: string;
  readonly query: Readonly<Record<string, string[]>>;
  /** Names are in lower case. A header that was sent more than once has a list. */
  readonly headers: MessageHeaders;
  /** As sent, so not decompressed. */
  readonly body: Buffer;
  /** The captures of the path. Empty before a mock is chosen. */
  readonly params: Readonly<Record<string, string | string[]>>;
}

export interface PluginResponse {
  readonly statusCode: number;
  readonly headers: MessageHeaders;
  /** `undefined` if it is streamed. */
  readonly body: Buffer | undefined;
}

export interface HookContext {
  readonly request: PluginRequest;
  readonly channel: string;
  readonly scope: string | null;
  /** The id of the mock that took the request. */
  readonly mock: string | null;
}

export interface MessageChanges {
  /** These replace the headers of the same names. `null` removes one. */
  headers?: Record<string, string | number | (string | number)[] | null>;
  body?: string | Uint8Array;
  /** In place of `body`. */
  json?: unknown;
}

export interface RequestChanges extends MessageChanges {
  method?: string;
  url?: string;
}

export interface ResponseChanges extends MessageChanges {
  statusCode?: number;
}

// biome-ignore lint/suspicious/noConfusingVoidType: a hook that only observes returns nothing
type Result<T> = T | void | Promise<T | void>;

interface HookOptions {
  /** The higher runs first. Equal ones run in order of registration. The default is 0. */
  priority?: number;
  /** Only on the channel of this name. */
  channel?: string;
  /** Only for requests for which this rule holds. */
  when?: { type: string; [field: string]: unknown };
}

/** Runs before matching. It may rewrite the request, or answer it, and then no later request hook runs. */
export interface RequestHook extends HookOptions {
  phase: 'request';
  run(context: HookContext): Result<{ request: RequestChanges } | { response: ResponseChanges }>;
}

/** Runs before an answer is sent, for a miss too. */
export interface ResponseHook extends HookOptions {
  phase: 'response';
  /** Only for a status such as 503, a class such as `5xx`, or a range such as `[400, 404]`. */
  status?: number | `${number}xx` | [least: number, most: number];
  run(context: HookContext & { readonly response: PluginResponse }): Result<{ response: ResponseChanges }>;
}

/** Sees a request that could not be served: a refusal, or a failing template, file or plugin. */
export interface ErrorHook extends HookOptions {
  phase: 'error';
  run(context: HookContext & { readonly error: Error; readonly statusCode: number }): unknown;
}

export type Hook = RequestHook | ResponseHook | ErrorHook;

export interface PluginRule<Fields = Record<string, unknown>> {
  /** JSON Schemas for the rule's fields other than `type`. */
  schema: { properties: Record<string, object>; required?: string[] };
  /** It must be synchronous, and may be asked several times about one request. */
  test(request: PluginRequest, rule: Fields): boolean;
  /** Asked only when the test did not hold. */
  explain(request: PluginRequest, rule: Fields): { expected: string; got: string };
}

/** Declared as a method, so that a helper may narrow the types of its parameters. */
type Helper = { call(...values: unknown[]): unknown }['call'];

export interface Plugin {
  name: string;
  /** Rule types, by the name that `type` gives. */
  rules?: Record<string, PluginRule>;
  /** Template helpers. They must be synchronous, and their results are escaped like any value. */
  helpers?: Record<string, Helper>;
  hooks?: Hook[];
}
