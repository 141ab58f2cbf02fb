// The types for plugin authors. This file imports nothing, since its declarations are published.

export type MessageHeaders = Readonly<Record<string, string | string[]>>;

/** A read-only view of a request, as rules and hooks receive it. */
export interface PluginRequest {
  /** The method, in upper case. */
  readonly method: string;
  /** The path after `/mock`, with the query string. Like `path`, it is not percent-decoded. */
  readonly url: string;
  readonly path: string;
  readonly query: Readonly<Record<string, string[]>>;
  /** The headers, by lower-case name. A header that was sent more than once has an array of values. */
  readonly headers: MessageHeaders;
  /** The body as it was sent, so a compressed body is still compressed. */
  readonly body: Buffer;
  /** The path parameters, such as `id` for `/users/:id`. They are empty until a mock is chosen. */
  readonly params: Readonly<Record<string, string | string[]>>;
}

export interface PluginResponse {
  readonly statusCode: number;
  readonly headers: MessageHeaders;
  /** The body, or `undefined` if the response is streamed. */
  readonly body: Buffer | undefined;
}

export interface HookContext {
  readonly request: PluginRequest;
  readonly channel: string;
  readonly scope: string | null;
  /** The id of the mock that matched the request. It is `null` for a miss, and before matching. */
  readonly mock: string | null;
}

export interface MessageChanges {
  /** Headers to set. Each replaces the header of the same name, and `null` removes it. */
  headers?: Record<string, string | number | (string | number)[] | null>;
  body?: string | Uint8Array;
  /** A value to send as a JSON body. Give either this or `body`. */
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
  /** Hooks with a higher priority run first, and equal ones in order of registration. The default is 0. */
  priority?: number;
  /** Runs the hook only on the channel with this name. By default it runs on all channels. */
  channel?: string;
  /** Runs the hook only for requests that match this rule. */
  when?: { type: string; [field: string]: unknown };
}

/** Runs before matching. It may rewrite the request, or respond to it, which skips the later request hooks. */
export interface RequestHook extends HookOptions {
  phase: 'request';
  run(context: HookContext): Result<{ request: RequestChanges } | { response: ResponseChanges }>;
}

/** Runs before a response is sent, even for an unmatched request, and may change the response. */
export interface ResponseHook extends HookOptions {
  phase: 'response';
  /** Runs the hook only for a status such as 503, a class such as `5xx`, or a range such as `[400, 404]`. */
  status?: number | `${number}xx` | [least: number, most: number];
  run(context: HookContext & { readonly response: PluginResponse }): Result<{ response: ResponseChanges }>;
}

/** Runs when a request could not be served, because it was rejected or a template, file or plugin failed. */
export interface ErrorHook extends HookOptions {
  phase: 'error';
  run(context: HookContext & { readonly error: Error; readonly statusCode: number }): unknown;
}

export type Hook = RequestHook | ResponseHook | ErrorHook;

export interface PluginRule<Fields = Record<string, unknown>> {
  /** JSON Schemas for the rule's fields other than `type`. */
  schema: { properties: Record<string, object>; required?: string[] };
  /** Returns whether the request matches. It must be synchronous, and may be called several times for one request. */
  test(request: PluginRequest, rule: Fields): boolean;
  /** Describes the mismatch, for a miss report or a failed verification. It is called only if `test` did not pass. */
  explain(request: PluginRequest, rule: Fields): { expected: string; got: string };
}

/** This type is declared as a method, so that a helper may narrow the types of its parameters. */
type Helper = { call(...values: unknown[]): unknown }['call'];

/** Adds rule types, template helpers and hooks to a server. Pass it to `startServer`, or its file to `--plugin`. */
export interface Plugin {
  name: string;
  /** Custom rule types. Each key is the name that a rule gives as its `type`. */
  rules?: Record<string, PluginRule>;
  /** Template helpers, by name. They must be synchronous, and their results are escaped like any other value. */
  helpers?: Record<string, Helper>;
  hooks?: Hook[];
}
