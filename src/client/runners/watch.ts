import type { MockportClient } from '../client.ts';
import { MockportError } from '../errors.ts';

const LOST =
  "This test's scope was reset from elsewhere, so what it did cannot be checked. A reset of the channel drops every scope.";

async function idOf(scope: MockportClient): Promise<number | undefined> {
  return (await scope.scopes({ name: scope.scopeName as string })).scopes[0]?.id;
}

/** Makes the scope, and gives a check that it is done and is still the same one. */
async function checkOf(scope: MockportClient, label: string): Promise<() => Promise<void>> {
  await scope.status();
  const id = await idOf(scope);
  return async () => {
    try {
      await scope.verify({ done: true });
      if ((await idOf(scope)) !== id) throw new MockportError(LOST);
    } catch (error) {
      throw Object.assign(error as Error, { message: label + (error as Error).message });
    }
  };
}

/** Gives a check that a scope is done on every channel. No reset can make that pass by erasing the evidence. */
export async function watch(scope: MockportClient): Promise<() => Promise<void>> {
  const channels = scope.everyChannel();
  const begin = (one: MockportClient) => checkOf(one, channels.length > 1 ? `On the channel ${one.channelName}: ` : '');
  const checks = new Map<string, () => Promise<void>>();
  for (const one of channels) checks.set(one.channelName, await begin(one));

  // The test's own reset is checked first, and what follows it afresh.
  let failure: unknown;
  const reset = scope.reset.bind(scope);
  scope.reset = async (query) => {
    await checks
      .get(scope.channelName)?.()
      .catch((error) => {
        failure ??= error;
      });
    await reset(query);
    checks.set(scope.channelName, await begin(scope));
  };
  return async () => {
    if (failure) throw failure;
    for (const check of checks.values()) await check();
  };
}
