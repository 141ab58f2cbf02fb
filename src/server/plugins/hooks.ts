import { type MockRequest, NO_PARAMS, type Params } from '../../request/request.ts';
import { MockResponse, sendsHead } from '../../responses/mock-response.ts';
import type { Branch } from '../../rules/branch.ts';
import { verdictOf } from '../../rules/evaluate.ts';
import { changeRequest, changeResponse, parseHookResult } from './changes.ts';
import { asPluginError } from './failure.ts';
import type { Hook, HookContext } from './types.ts';
import { requestView, responseView } from './views.ts';

export interface CompiledHook {
  plugin: string;
  phase: Hook['phase'];
  priority: number;
  channel: string | undefined;
  /** The hook's `when` rule holds if any of these branches does. Without a `when`, this is `undefined`. */
  branches: readonly Branch[] | undefined;
  statuses: readonly [min: number, max: number];
  run(context: HookContext): unknown;
}

/** The parts of an exchange from which a hook's context is built. */
export interface ExchangeInfo {
  readonly request: MockRequest;
  readonly params: Params;
  readonly channel: { name: string };
  readonly scope: { name: string | null };
  readonly mock: string | null;
}

const EMPTY = new MockResponse({ statusCode: 200, headers: [], body: '' });

function applies({ branches }: CompiledHook, request: MockRequest): boolean {
  if (!branches) return true;
  const verdicts = branches.map(({ conditions, capture }) =>
    verdictOf(conditions, false, request, capture?.(request) ?? NO_PARAMS),
  );
  if (verdicts.includes(true) || !verdicts.includes(undefined)) return verdicts.includes(true);
  // Skipping the hook could let through a request that it is meant to stop.
  throw new Error('its "when" rule has no verdict on this request');
}

function contextOf({ channel, scope, mock, params }: ExchangeInfo, request: MockRequest): HookContext {
  return { request: requestView(request, params), channel: channel.name, scope: scope.name, mock };
}

/** Runs the hooks of one channel in order. If a request or response hook fails, it rejects with a `PluginError`. */
export class Hooks {
  readonly #byPhase: Record<Hook['phase'], CompiledHook[]> = { request: [], response: [], error: [] };

  static of(channel: string, all: readonly CompiledHook[]): Hooks | undefined {
    const hooks = all.filter((hook) => (hook.channel ?? channel) === channel);
    return hooks.length > 0 ? new Hooks(hooks) : undefined;
  }

  private constructor(hooks: CompiledHook[]) {
    for (const hook of hooks.sort((a, b) => b.priority - a.priority)) this.#byPhase[hook.phase].push(hook);
  }

  async onRequest(exchange: ExchangeInfo): Promise<{ request: MockRequest; response?: MockResponse; plugin?: string }> {
    let { request } = exchange;
    for (const hook of this.#byPhase.request) {
      try {
        if (!applies(hook, request)) continue;
        const changes = parseHookResult('request', await hook.run(contextOf(exchange, request)));
        if (changes.request) request = request.rewritten(changeRequest(request.raw, changes.request));
        if (changes.response)
          return { request, response: changeResponse(EMPTY, changes.response), plugin: hook.plugin };
      } catch (error) {
        throw asPluginError(hook.plugin, 'request hook', error);
      }
    }
    return { request };
  }

  async onResponse(exchange: ExchangeInfo, original: MockResponse): Promise<MockResponse> {
    let current = original;
    for (const hook of sendsHead(original) ? this.#byPhase.response : []) {
      const [min, max] = hook.statuses;
      try {
        if (current.statusCode < min || current.statusCode > max || !applies(hook, exchange.request)) continue;
        const context = { ...contextOf(exchange, exchange.request), response: responseView(current) };
        const { response } = parseHookResult('response', await hook.run(context));
        if (response) current = changeResponse(current, response);
      } catch (error) {
        throw asPluginError(hook.plugin, 'response hook', error);
      }
    }
    return current;
  }

  /** Runs the error hooks. The client already has its response, so a hook that fails is only reported. */
  async onError(
    exchange: ExchangeInfo,
    problem: Error & { status: number },
    cause: unknown,
    report: (failure: Error) => void,
  ): Promise<void> {
    if (this.#byPhase.error.length === 0) return;
    // The context is built now, since the journal may reuse the exchange's slot once the exchange has ended.
    const context = {
      ...contextOf(exchange, exchange.request),
      error: new Error(problem.message, { cause }),
      statusCode: problem.status,
    };
    for (const hook of this.#byPhase.error) {
      try {
        if (applies(hook, exchange.request)) await hook.run(context);
      } catch (error) {
        report(asPluginError(hook.plugin, 'error hook', error));
      }
    }
  }
}
