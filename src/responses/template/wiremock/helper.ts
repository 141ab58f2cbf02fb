import { quote } from '../../../lib/text/quote.ts';
import { javaText } from '../../../rules/wiremock/java-text.ts';
import type { Rendering } from '../rendering.ts';
import { TemplateScope } from './scope.ts';
import { isAbsent, type JavaMap } from './values.ts';

export interface Block {
  render(scope: TemplateScope): string;
  renderElse(scope: TemplateScope): string;
  /** The names of the block parameters, which follow `as`. */
  params: string[];
}

/** One call of a WireMock helper. */
export interface HelperCall {
  /** The first argument or, if there is none, the scope's model. */
  value: unknown;
  /** The other arguments. */
  params: unknown[];
  hash: JavaMap;
  scope: TemplateScope;
  /** The block that the helper opens, if any. */
  block: Block | undefined;
  rendering: Rendering;
  /** Whether the mock was loaded from a file, rather than registered over the API. */
  isTrusted: boolean;
}

/** A helper throws where WireMock's does, which gives a 500. */
export type WireMockHelper = (call: HelperCall) => unknown;

/** Many of WireMock's helpers write an error into the response in this form, instead of throwing. */
export const errorText = (message: string): string => `[ERROR: ${message}]`;

/** Renders the helper's block, with `values` bound to its block parameters. */
export function renderBlock({ block, scope: own }: HelperCall, scope = own, values = [scope.model]): string {
  if (!block) return '';
  const named = Object.fromEntries(block.params.map((name, index) => [name, values[index]]));
  return block.render(block.params.length > 0 ? new TemplateScope(named, scope, {}, true) : scope);
}

export const scopeFor = ({ scope }: HelperCall, model: unknown): TemplateScope =>
  model === scope.model ? scope : new TemplateScope(model, scope);

export const renderElse = ({ block, scope }: HelperCall): string => block?.renderElse(scope) ?? '';

/** Returns a value's text, and throws if the value is missing. */
export function textOf(value: unknown): string {
  if (isAbsent(value)) throw new Error('a value is missing');
  return javaText(value);
}

/** Returns the second argument, which several helpers fall back to when they cannot use the first. */
export const fallbackOf = ({ params: [second] }: HelperCall): string | undefined =>
  isAbsent(second) ? undefined : javaText(second);

/** Returns the text of the helper's block, or else of its first argument. */
export const contentOf = (call: HelperCall): string =>
  call.block ? renderBlock(call, scopeFor(call, call.value)) : textOf(call.value);

// WireMock casts most arguments and options, and throws for a value of another type. So do the functions below.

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
