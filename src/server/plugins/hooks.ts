import { type MockRequest, NO_PARAMS, type Params } from '../../request/request.ts';
import { MockResponse, sendsHead } from '../../responses/mock-response.ts';
import type { Branch } from '../../rules/branch.ts';
import { verdictOf } from '../../rules/evaluate.ts';
import { changeAnswer, changeRequest, changesIn } from './changes.ts';
import { blame } from './failure.ts';
import type { Hook, HookContext } from './types.ts';
import { requestView, responseView } from './views.ts';

export interface CompiledHook {
  plugin: string;
  phase: Hook['phase'];
  priority: number;
  channel: string | undefined;
  /** Its `when` holds if one of these does. */
  branches: readonly Branch[] | undefined;
  statuses: readonly [least: number, most: number];
  run(context: HookContext): unknown;
}

/** What hooks are told of an exchange. */
export interface Situation {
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
  // To skip it could let through what it is there to stop.
  throw new Error('its "when" rule has no verdict on this request');
}

function contextOf({ channel, scope, mock, params }: Situation, request: MockRequest): HookContext {
  return { request: requestView(request, params), channel: channel.name, scope: scope.name, mock };
}

/** The hooks of one channel, in the order in which they run. A failing one rejects with a `PluginFailure`. */
export class Hooks {
  readonly #byPhase: Record<Hook['phase'], CompiledHook[]> = { request: [], response: [], error: [] };

  static of(channel: string, all: readonly CompiledHook[]): Hooks | undefined {
    const own = all.filter((hook) => (hook.channel ?? channel) === channel);
    return own.length > 0 ? new Hooks(own) : undefined;
  }

  private constructor(hooks: CompiledHook[]) {
    for (const hook of hooks.sort((a, b) => b.priority - a.priority)) this.#byPhase[hook.phase].push(hook);
  }

  async onRequest(situation: Situation): Promise<{ request: MockRequest; answer?: MockResponse; plugin?: string }> {
    let { request } = situation;
    for (const hook of this.#byPhase.request) {
      try {
        if (!applies(hook, request)) continue;
        const changes = changesIn('request', await hook.run(contextOf(situation, request)));
        if (changes.request) request = request.rewritten(changeRequest(request.raw, changes.request));
        if (changes.response) return { request, answer: changeAnswer(EMPTY, changes.response), plugin: hook.plugin };
      } catch (error) {
        throw blame(hook.plugin, 'request hook', error);
      }
    }
    return { request };
  }

  async onResponse(situation: Situation, made: MockResponse): Promise<MockResponse> {
    let answer = made;
    for (const hook of sendsHead(made) ? this.#byPhase.response : []) {
      const [least, most] = hook.statuses;
      try {
        if (answer.statusCode < least || answer.statusCode > most || !applies(hook, situation.request)) continue;
        const context = { ...contextOf(situation, situation.request), response: responseView(answer) };
        const { response } = changesIn('response', await hook.run(context));
        if (response) answer = changeAnswer(answer, response);
      } catch (error) {
        throw blame(hook.plugin, 'response hook', error);
      }
    }
    return answer;
  }

  /** The client has its answer already, so a hook that fails here is only reported. */
  async onError(
    situation: Situation,
    problem: Error & { status: number },
    cause: unknown,
    report: (failure: Error) => void,
  ): Promise<void> {
    if (this.#byPhase.error.length === 0) return;
    // Taken now, since the journal may reuse the exchange's slot once it has ended.
    const context = {
      ...contextOf(situation, situation.request),
      error: new Error(problem.message, { cause }),
      statusCode: problem.status,
    };
    for (const hook of this.#byPhase.error) {
      try {
        if (applies(hook, situation.request)) await hook.run(context);
      } catch (error) {
        report(blame(hook.plugin, 'error hook', error));
      }
    }
  }
}
