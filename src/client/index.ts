// The entry point `mockport/client`. Every name here is kept in later versions.

export type { MockBuilder } from './builder.ts';
export type { MockportClient } from './client.ts';
export { type ConnectOptions, connect } from './connect.ts';
export { MockportError, VerificationError } from './errors.ts';
export type { EventStream, MockportEvent } from './events.ts';
export type {
  Mock as MockState,
  MockDefinition,
  Request as JournalEntry,
  ResponseDefinition,
  Selector,
  Verification,
} from './generated.ts';
export type { MockHandle } from './handle.ts';
export type { ReplyFunction, ReplyRequest } from './reply-functions.ts';
export type { PluginRules, Rule } from './rule.ts';
