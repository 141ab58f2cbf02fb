import { Type } from '@sinclair/typebox';
import { quote } from '../../lib/text/quote.ts';
import { START } from '../../mocks/usage.ts';
import type { Scope } from '../../state/scope.ts';
import { NameInUrl, type Route, route } from './route.ts';

/** The states that a scenario's mocks name, if it has any. */
function statesOf({ stores }: Scope, scenario: string): string[] | undefined {
  const states = new Set(stores.flatMap(({ scenarios }) => scenarios.get(scenario)?.names ?? []));
  return states.size > 0 ? [...states] : undefined;
}

export const SCENARIO_ROUTES: Route[] = [
  route({
    method: 'GET',
    url: '/api/scenarios',
    operationId: 'listScenarios',
    summary: 'List the scenarios with their states.',
    result: Type.Object({
      scenarios: Type.Array(
        Type.Object({
          name: Type.String(),
          state: Type.String(),
          states: Type.Array(Type.String(), { description: 'The states that its mocks name.' }),
        }),
      ),
    }),
    handle({ scope }) {
      const { stores, usage } = scope;
      const names = new Set([...stores.flatMap(({ scenarios }) => [...scenarios.keys()]), ...usage.scenarios]);
      return {
        scenarios: Array.from(names, (name) => ({
          name,
          state: usage.stateOf(name),
          states: statesOf(scope, name) ?? [START],
        })),
      };
    },
  }),
  route({
    method: 'PUT',
    url: '/api/scenarios/:name',
    operationId: 'setScenarioState',
    summary: "Set a scenario's state.",
    params: Type.Object({ name: NameInUrl }),
    body: Type.Object({ state: Type.String({ minLength: 1 }) }),
    needs: 'mocks',
    async handle({ params: { name }, body: { state }, scope, channel, warn }) {
      await channel.state.setScenario(scope, name, state);
      // Its mocks may be registered next, so this is no error.
      const states = statesOf(scope, name);
      if (!states) warn([`no mock names the scenario ${quote(name)}`]);
      else if (!states.includes(state)) warn([`no mock of this scenario names the state ${quote(state)}`]);
    },
  }),
];
