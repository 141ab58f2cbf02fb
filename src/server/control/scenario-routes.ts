import { Type } from '@sinclair/typebox';
import { ScenarioView } from '../admin/views.ts';
import { NameInUrl, type Route, route } from './route.ts';

export const SCENARIO_ROUTES: Route[] = [
  route({
    method: 'GET',
    url: '/api/scenarios',
    operationId: 'listScenarios',
    summary: 'List the scenarios with their states.',
    result: Type.Object({ scenarios: Type.Array(ScenarioView) }),
    handle: async ({ admin }) => ({ scenarios: await admin.listScenarios() }),
  }),
  route({
    method: 'PUT',
    url: '/api/scenarios/:name',
    operationId: 'setScenarioState',
    summary: "Set a scenario's state.",
    params: Type.Object({ name: NameInUrl }),
    body: Type.Object({ state: Type.String({ minLength: 1 }) }),
    handle: ({ params, body, admin, warn }) => admin.setScenarioState(params.name, body.state).then(warn),
  }),
];
