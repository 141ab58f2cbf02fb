import { quote } from '../../lib/text/quote.ts';
import { BodyTooLarge } from '../../request/decompress.ts';
import { RuleFailure } from '../../rules/condition.ts';

/** A plugin's code threw, or gave something that cannot be used. */
export class PluginFailure extends RuleFailure {
  constructor(plugin: string, part: string, cause: unknown) {
    super(`The plugin ${quote(plugin)} failed in its ${part}: ${messageOf(cause)}`, { cause });
  }
}

/** Anything can be thrown. */
export function messageOf(thrown: unknown): string {
  const message = (thrown as Error | null)?.message;
  if (typeof message === 'string') return message;
  return typeof thrown === 'object' && thrown !== null ? 'it threw an object that is no Error' : String(thrown);
}

export function blame(plugin: string, part: string, error: unknown): Error {
  return error instanceof PluginFailure || error instanceof BodyTooLarge
    ? error
    : new PluginFailure(plugin, part, error);
}

/** Runs a part that has to give its result at once. A promise would pass for `true`. */
export function runNow<T>(plugin: string, part: string, run: () => T): T {
  try {
    const result = run();
    if (!(result instanceof Promise)) return result;
    result.catch(() => {});
    throw new Error('it gave a promise, but must be synchronous');
  } catch (error) {
    throw blame(plugin, part, error);
  }
}
