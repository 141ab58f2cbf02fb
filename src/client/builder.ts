import { isRegExp, isUint8Array } from 'node:util/types';
import { type MockDefinition, type ResponseDefinition, RULE_FIELDS, type RuleMethods } from './generated.ts';
import type { MockHandle } from './handle.ts';
import type { ReplyFunction } from './reply-functions.ts';
import type { Rule } from './rule.ts';

type Value = string | number | boolean | RegExp;

/** Names and their values, as an object or as a `Map`, `Headers` or `URLSearchParams`. A list needs each of its values. */
type Fields = Readonly<Record<string, Value | readonly Value[]>> | Iterable<readonly [string, Value]>;

/** Builds a mock for `reply` or `replies` to register. Each step returns a new builder, so builders can be reused. */
export interface MockBuilder extends RuleMethods<MockBuilder> {
  /** Adds a rule given as plain data, such as a plugin's. A request must match all of the builder's rules. */
  where(rule: Rule): MockBuilder;
  /** Short for `headerEquals` or, given a RegExp, `headerMatches`. `query`, `cookie` and `form` work the same way. */
  header(name: string, value: Value): MockBuilder;
  /** Adds a `header` rule for each of the fields. The request may have other headers too. */
  headers(fields: Fields): MockBuilder;
  query(name: string, value: Value): MockBuilder;
  /** Adds a rule for each of the fields. The request may have other parameters too. */
  query(fields: Fields): MockBuilder;
  cookie(name: string, value: Value): MockBuilder;
  form(name: string, value: Value): MockBuilder;
  form(fields: Fields): MockBuilder;
  /** Sets the mock's id, so that it replaces any mock with that id. The default is a unique id. */
  id(id: string): MockBuilder;
  /** Makes the mock stop matching after this many calls. */
  times(times: number): MockBuilder;
  /** Makes the mock stop matching this many milliseconds after its registration. */
  ttlMs(ttlMs: number): MockBuilder;
  /** When several mocks match a request, the one with the highest priority wins. The default is 0. */
  priority(priority: number): MockBuilder;
  /** An optional mock is never pending, so `verify({ done: true })` passes even if it was not called. */
  optional(optional?: boolean): MockBuilder;
  scenario(scenario: NonNullable<MockDefinition['scenario']>): MockBuilder;
  description(description: string): MockBuilder;
  /** Makes the mock match only requests that are addressed to this origin, such as `https://api.example.com`. */
  origin(origin: string): MockBuilder;
  /** Adds a webhook: a request that the server sends when the mock is called. A mock can have several. */
  webhook(webhook: NonNullable<MockDefinition['webhooks']>[number]): MockBuilder;
  /** Registers the mock. A string body is sent as text, a Buffer as bytes, and anything else as JSON. */
  reply(statusCode: number, body?: unknown, headers?: ResponseDefinition['headers']): Promise<MockHandle>;
  /**
   * Registers a mock whose responses come from a function in this process. If the function throws, the request gets a
   * 500, and the next `verify` or `close` throws that error. After `timeoutMs`, by default 10,000, it gets a 504.
   */
  reply(reply: ReplyFunction, options?: { timeoutMs?: number }): Promise<MockHandle>;
  /** Registers the mock with a complete response definition. */
  reply(response: ResponseDefinition): Promise<MockHandle>;
  /** Registers the mock with several responses. By default they are sent in order, and the last one repeats. */
  replies(responses: ResponseDefinition[], order?: MockDefinition['order']): Promise<MockHandle>;
}

export type RegisterMock = (
  definition: MockDefinition,
  id: string | undefined,
  reply?: ReplyFunction,
) => Promise<MockHandle>;

interface PartialMock extends MockDefinition {
  id?: string;
  rules: Rule[];
}

/** Makes `await` on a builder throw. It would otherwise succeed without registering the mock. */
const AWAIT_GUARD = {
  // biome-ignore lint/suspicious/noThenProperty: the property exists to catch an await
  then(): never {
    throw new TypeError('this mock is not registered yet; end it with reply() or replies()');
  },
};

function bodyOf(body: unknown): ResponseDefinition {
  if (body === undefined) return {};
  if (typeof body === 'string') return { content: body };
  return isUint8Array(body) ? { base64: Buffer.from(body).toString('base64') } : { json: body };
}

function pairsOf(fields: Fields): (readonly [string, Value])[] {
  if (Symbol.iterator in fields) return [...fields];
  return Object.entries(fields).flatMap(([name, values]) => {
    // An empty list would add no rule, and the mock would match more than was meant.
    if (Array.isArray(values) && values.length === 0) throw new TypeError(`the list of values for "${name}" is empty`);
    return [values].flat().map((value) => [name, value] as const);
  });
}

function builderOf(draft: PartialMock, register: RegisterMock): MockBuilder {
  const set = (changes: Partial<PartialMock>): MockBuilder => builderOf({ ...draft, ...changes }, register);
  const where = (rule: object): MockBuilder => {
    if (!rule) throw new TypeError(`where() takes a rule, not ${rule}`);
    return set({ rules: [...draft.rules, rule as Rule] });
  };
  const named = (subject: string) => (first: string | Fields, value?: Value) => {
    const pairs = typeof first === 'object' && first !== null ? pairsOf(first) : [[first, value]];
    const rules = pairs.map(([name, value]) => ({
      type: subject + (isRegExp(value) ? 'Matches' : 'Equals'),
      name,
      value,
    }));
    return set({ rules: [...draft.rules, ...(rules as Rule[])] });
  };
  const finish = (responses: MockDefinition, reply?: ReplyFunction): Promise<MockHandle> => {
    const { id, rules, ...definition } = draft;
    return register(
      { ...definition, matchRule: rules.length > 1 ? { type: 'allOf', rules } : rules[0], ...responses },
      id,
      reply,
    );
  };
  const ruleMethods = Object.entries(RULE_FIELDS).map(([type, fields]) => [
    type,
    (...values: unknown[]) =>
      where({
        type,
        ...Object.fromEntries(fields.map((field, index) => [field, values[index]])),
        ...(values[fields.length] as object),
      }),
  ]);
  return {
    ...(Object.fromEntries(ruleMethods) as RuleMethods<MockBuilder>),
    ...AWAIT_GUARD,
    where,
    header: named('header'),
    headers: named('header'),
    query: named('query'),
    cookie: named('cookie'),
    form: named('form'),
    id: (id) => set({ id }),
    times: (times) => set({ times }),
    ttlMs: (ttlMs) => set({ ttlMs }),
    priority: (priority) => set({ priority }),
    optional: (optional = true) => set({ optional }),
    scenario: (scenario) => set({ scenario }),
    description: (description) => set({ description }),
    origin: (origin) => set({ origin }),
    webhook: (webhook) => set({ webhooks: [...(draft.webhooks ?? []), webhook] }),
    reply(
      first: number | ResponseDefinition | ReplyFunction,
      second?: unknown,
      headers?: ResponseDefinition['headers'],
    ) {
      if (typeof first === 'function') return finish({ response: { deferred: second ?? true } }, first);
      return finish({
        response: typeof first === 'object' ? first : { statusCode: first, headers, ...bodyOf(second) },
      });
    },
    replies: (responses, order) => finish({ responses, order }),
  };
}

/** Returns a builder for a method and a path. A string is a path pattern, and a RegExp is searched for in the path. */
export function startMock(method: string | undefined, path: string | RegExp, register: RegisterMock): MockBuilder {
  if (!isRegExp(path)) {
    if (typeof path !== 'string') throw new TypeError(`a path is a string or a RegExp, not ${path}`);
    return builderOf({ route: method === undefined ? path : `${method} ${path}`, rules: [] }, register);
  }
  const byPath = builderOf({ rules: [] }, register).pathMatches(path);
  return method === undefined ? byPath : byPath.methodEquals(method);
}
