import { isPromise } from 'node:util/types';
import { quote } from '../../lib/text/quote.ts';
import { BodyTooLargeError } from '../../request/decompress.ts';
import { RuleError } from '../../rules/condition.ts';

/** A plugin's code threw, or returned an invalid result. */
export class PluginError extends RuleError {
  constructor(plugin: string, part: string, cause: unknown) {
    super(`The plugin ${quote(plugin)} failed in its ${part}: ${messageOf(cause)}`, { cause });
  }
}

/** Returns a message for a thrown value, which need not be an Error. */
export function messageOf(thrown: unknown): string {
  const message = (thrown as Error | null)?.message;
  if (typeof message === 'string') return message;
  return typeof thrown === 'object' && thrown !== null ? 'it threw an object that is no Error' : String(thrown);
}

export function asPluginError(plugin: string, part: string, error: unknown): Error {
  return error instanceof PluginError || error instanceof BodyTooLargeError
    ? error
    : new PluginError(plugin, part, error);
}

/** Runs plugin code that must be synchronous. A returned promise is an error, since it would count as `true`. */
export function runSync<T>(plugin: string, part: string, run: () => T): T {
  try {
    const result = run();
    if (!isPromise(result)) return result;
    result.catch(() => {});
    throw new Error('it gave a promise, but must be synchronous');
  } catch (error) {
    throw asPluginError(plugin, part, error);
  }
}
