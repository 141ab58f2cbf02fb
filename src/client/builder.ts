import { isRegExp, isUint8Array } from 'node:util/types';
import { type MockDefinition, type ResponseDefinition, RULE_FIELDS, type RuleMethods } from './generated.ts';
import type { MockHandle } from './handle.ts';
import type { Rule } from './rule.ts';

type Value = string | number | boolean | RegExp;

/** Describes a mock, which `reply` or `replies` registers. Each step gives a new builder, so one can be reused. */
export interface MockBuilder extends RuleMethods<MockBuilder> {
  /** Any rule, such as a plugin's. All of a builder's rules must hold. */
  where(rule: Rule): MockBuilder;
  /** This and the three below are short for `…Equals` or, given a RegExp, `…Matches`. */
  header(name: string, value: Value): MockBuilder;
  query(name: string, value: Value): MockBuilder;
  cookie(name: string, value: Value): MockBuilder;
  form(name: string, value: Value): MockBuilder;
  /** Without one, the mock gets an id that no other has. */
  id(id: string): MockBuilder;
  times(times: number): MockBuilder;
  ttlMs(ttlMs: number): MockBuilder;
  priority(priority: number): MockBuilder;
  optional(optional?: boolean): MockBuilder;
  scenario(scenario: NonNullable<MockDefinition['scenario']>): MockBuilder;
  description(description: string): MockBuilder;
  origin(origin: string): MockBuilder;
  /** Adds one to those that it has. */
  webhook(webhook: NonNullable<MockDefinition['webhooks']>[number]): MockBuilder;
  /** A string is sent as text, a Buffer as its bytes, and anything else as JSON. */
  reply(statusCode: number, body?: unknown, headers?: ResponseDefinition['headers']): Promise<MockHandle>;
  reply(response: ResponseDefinition): Promise<MockHandle>;
  replies(responses: ResponseDefinition[], order?: MockDefinition['order']): Promise<MockHandle>;
}

export type Register = (definition: MockDefinition, id?: string) => Promise<MockHandle>;

interface Draft extends MockDefinition {
  id?: string;
  rules: Rule[];
}

/** Awaiting a builder would otherwise register nothing, and say nothing. */
const UNFINISHED = {
  // biome-ignore lint/suspicious/noThenProperty: it is there to catch an await
  then(): never {
    throw new TypeError('this mock is not registered yet; end it with reply() or replies()');
  },
};

function bodyOf(body: unknown): ResponseDefinition {
  if (body === undefined) return {};
  if (typeof body === 'string') return { content: body };
  return isUint8Array(body) ? { base64: Buffer.from(body).toString('base64') } : { json: body };
}

function builderOf(draft: Draft, register: Register): MockBuilder {
  const set = (changes: Partial<Draft>): MockBuilder => builderOf({ ...draft, ...changes }, register);
  const where = (rule: object): MockBuilder => {
    if (!rule) throw new TypeError(`where() takes a rule, not ${rule}`);
    return set({ rules: [...draft.rules, rule as Rule] });
  };
  const named = (subject: string) => (name: string, value: Value) =>
    where({ type: subject + (isRegExp(value) ? 'Matches' : 'Equals'), name, value });
  const finish = (responses: MockDefinition): Promise<MockHandle> => {
    const { id, rules, ...definition } = draft;
    return register(
      { ...definition, matchRule: rules.length > 1 ? { type: 'allOf', rules } : rules[0], ...responses },
      id,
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
    ...UNFINISHED,
    where,
    header: named('header'),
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
    reply: (first: number | ResponseDefinition, body?: unknown, headers?: ResponseDefinition['headers']) =>
      finish({ response: typeof first === 'object' ? first : { statusCode: first, headers, ...bodyOf(body) } }),
    replies: (responses, order) => finish({ responses, order }),
  };
}

/** A string is a path pattern, and a RegExp is searched for in the path. */
export function startMock(method: string | undefined, path: string | RegExp, register: Register): MockBuilder {
  if (!isRegExp(path)) {
    if (typeof path !== 'string') throw new TypeError(`a path is a string or a RegExp, not ${path}`);
    return builderOf({ route: method === undefined ? path : `${method} ${path}`, rules: [] }, register);
  }
  const byPath = builderOf({ rules: [] }, register).pathMatches(path);
  return method === undefined ? byPath : byPath.methodEquals(method);
}
