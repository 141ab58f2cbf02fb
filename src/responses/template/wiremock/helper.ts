import { quote } from '../../../lib/text/quote.ts';
import { javaText } from '../../../rules/wiremock/java-text.ts';
import type { Rendering } from '../rendering.ts';
import { Scope } from './scope.ts';
import { isAbsent, type JavaMap } from './values.ts';

export interface Block {
  render(scope: Scope): string;
  renderElse(scope: Scope): string;
  /** The names after `as`. */
  params: string[];
}

/** One use of one of WireMock's helpers. */
export interface HelperCall {
  /** The first argument or, without any, the value of the scope. */
  value: unknown;
  /** The other arguments. */
  params: unknown[];
  hash: JavaMap;
  scope: Scope;
  /** Set if the helper opens a block. */
  block: Block | undefined;
  rendering: Rendering;
  /** The mock comes from a file, and not over the API. */
  isTrusted: boolean;
}

/** A helper throws where WireMock's does, which gives a 500. */
export type WireMockHelper = (call: HelperCall) => unknown;

/** Many of WireMock's helpers write their complaint into the response, and go on. */
export const complaint = (message: string): string => `[ERROR: ${message}]`;

/** `values` are those of the block's parameters. */
export function renderBlock({ block, scope: own }: HelperCall, scope = own, values = [scope.model]): string {
  if (!block) return '';
  const named = Object.fromEntries(block.params.map((name, index) => [name, values[index]]));
  return block.render(block.params.length > 0 ? new Scope(named, scope, {}, true) : scope);
}

export const scopeFor = ({ scope }: HelperCall, model: unknown): Scope =>
  model === scope.model ? scope : new Scope(model, scope);

export const renderElse = ({ block, scope }: HelperCall): string => block?.renderElse(scope) ?? '';

/** The text of any value that is there. */
export function textOf(value: unknown): string {
  if (isAbsent(value)) throw new Error('a value is missing');
  return javaText(value);
}

/** What several helpers give in place of a first argument that they cannot use. */
export const secondArgument = ({ params: [second] }: HelperCall): string | undefined =>
  isAbsent(second) ? undefined : javaText(second);

/** The text of a helper's block, or else of its argument. */
export const contentOf = (call: HelperCall): string =>
  call.block ? renderBlock(call, scopeFor(call, call.value)) : textOf(call.value);

// WireMock casts most arguments and options, and fails on one of another type.

function refuse(value: unknown, kind: string): never {
  throw new Error(isAbsent(value) ? `${kind} is missing` : `${quote(javaText(value))} is not ${kind}`);
}

export function asString(value: unknown): string {
  return typeof value === 'string'
    ? value
    : refuse(value, Array.isArray(value) ? 'a string (add ".[0]" to its name)' : 'a string');
}

export const optionalString = (value: unknown): string | undefined => (isAbsent(value) ? undefined : asString(value));
export const asInteger = (value: unknown): number =>
  typeof value === 'number' ? value : refuse(value, 'a whole number');
export const asBoolean = (value: unknown): boolean =>
  typeof value === 'boolean' ? value : refuse(value, 'true or false');
export const asList = (value: unknown): unknown[] => (Array.isArray(value) ? value : refuse(value, 'a list'));
