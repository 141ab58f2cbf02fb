// What the admin service reports about mocks, scenarios and scopes. The schemas also describe these in OpenAPI.
import { type Static, Type } from '@sinclair/typebox';
import { MockDefinition } from '../../mocks/definition.ts';
import type { Mock } from '../../mocks/mock.ts';
import { findShadow } from '../../mocks/shadows.ts';
import { isExpired, START_STATE } from '../../mocks/usage.ts';
import type { Scope } from '../../state/scope.ts';

export const MockView = Type.Object({
  id: Type.String(),
  definition: MockDefinition,
  calls: Type.Integer(),
  done: Type.Boolean({ description: 'It has had `times` calls or, without `times`, one.' }),
  expired: Type.Optional(Type.Boolean({ description: 'Its `ttlMs` has passed.' })),
  inherited: Type.Optional(
    Type.Boolean({ description: "It is the channel's, seen from a scope, with that scope's calls." }),
  ),
  shadowedBy: Type.Optional(Type.String({ description: 'A mock that is proven to keep this one from ever winning.' })),
});
export type MockView = Static<typeof MockView>;

export function mockViewOf({ name, store, inheritedStore, usage }: Scope, mock: Mock): MockView {
  const inherited = mock.scope !== name || undefined;
  return {
    id: mock.id,
    definition: mock.definition,
    calls: usage.callsOf(mock),
    done: usage.isDone(mock),
    expired: isExpired(mock) || undefined,
    inherited,
    shadowedBy: findShadow((inherited && inheritedStore) || store, mock)?.mock.id,
  };
}

export const ScenarioView = Type.Object({
  name: Type.String(),
  state: Type.String(),
  states: Type.Array(Type.String(), { description: 'The states that its mocks name.' }),
});
export type ScenarioView = Static<typeof ScenarioView>;

/** Returns the states that a scenario's mocks name, or `undefined` if the scenario has no mocks. */
export function statesOf({ stores }: Scope, scenario: string): string[] | undefined {
  const states = new Set(stores.flatMap(({ scenarios }) => scenarios.get(scenario)?.names ?? []));
  return states.size > 0 ? [...states] : undefined;
}

export function scenariosOf(scope: Scope): ScenarioView[] {
  const { stores, usage } = scope;
  const names = new Set([...stores.flatMap(({ scenarios }) => [...scenarios.keys()]), ...usage.scenarios]);
  return Array.from(names, (name) => ({
    name,
    state: usage.stateOf(name),
    states: statesOf(scope, name) ?? [START_STATE],
  }));
}

export const ScopeView = Type.Object({
  name: Type.String(),
  id: Type.Integer({ description: 'A scope that is dropped and made again gets another.' }),
  mocks: Type.Integer(),
  requests: Type.Integer(),
  unmatched: Type.Integer(),
});
export type ScopeView = Static<typeof ScopeView>;

export function scopeViewOf({ name, id, store, journal: { total, unmatched } }: Scope): ScopeView {
  return { name: name as string, id, mocks: store.size, requests: total, unmatched };
}

export const Status = Type.Object({
  done: Type.Boolean({ description: 'No mock is pending, no request went unmatched, and none waits to be answered.' }),
  pending: Type.Array(Type.String(), { description: 'In a scope, only its own mocks.' }),
  requests: Type.Integer({ description: 'Exact, whatever the journal dropped.' }),
  unmatched: Type.Integer(),
});
export type Status = Static<typeof Status>;

export function statusOf(scope: Scope): Status {
  const pending = scope.pending().map(({ id }) => id);
  const { total: requests, unmatched, waiting } = scope.journal;
  return { done: pending.length === 0 && unmatched === 0 && waiting.size === 0, pending, requests, unmatched };
}
