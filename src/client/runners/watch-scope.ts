import type { MockportClient } from '../client.ts';
import { MockportError, VerificationError } from '../errors.ts';
import type { ChangeSettingsBody } from '../generated.ts';

const RESET_ELSEWHERE =
  "This test's scope was reset from elsewhere, so what it did cannot be checked. A reset of the channel drops every scope.";

async function idOf(scope: MockportClient): Promise<number | undefined> {
  return (await scope.scopes({ name: scope.scopeName as string })).scopes[0]?.id;
}

/** Creates the scope on the server. Returns a check that the scope is done and has not been reset since. */
async function startCheck(scope: MockportClient, label: string): Promise<() => Promise<void>> {
  await scope.status();
  const id = await idOf(scope);
  return async () => {
    try {
      await scope.verify({ done: true });
      if ((await idOf(scope)) !== id) throw new MockportError(RESET_ELSEWHERE);
    } catch (error) {
      // Any other error was thrown by the test's own code, and is passed on as it is.
      if (error instanceof MockportError || error instanceof VerificationError) error.message = label + error.message;
      throw error;
    }
  };
}

/**
 * Returns a check that a scope is done on every channel. A reset cannot make it pass by erasing the journal. The scope
 * gets the `settings` at once, and again after each reset.
 */
export async function watchScope(scope: MockportClient, settings?: ChangeSettingsBody): Promise<() => Promise<void>> {
  const clients = scope.everyChannel();
  const start = async (client: MockportClient) => {
    if (settings) await client.settings(settings);
    return startCheck(client, clients.length > 1 ? `On the channel ${client.channelName}: ` : '');
  };
  const checks = new Map<string, () => Promise<void>>();
  for (const client of clients) checks.set(client.channelName, await start(client));

  // When the test resets its own scope, the check runs before the reset, and a new check covers what follows.
  let failure: unknown;
  const reset = scope.reset.bind(scope);
  scope.reset = async (query) => {
    const check = checks.get(scope.channelName);
    await check?.().catch((error) => {
      failure ??= error;
    });
    await reset(query);
    checks.set(scope.channelName, await start(scope));
  };
  return async () => {
    if (failure) throw failure;
    for (const check of checks.values()) await check();
  };
}
