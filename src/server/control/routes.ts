import { CHANNEL_ROUTES } from './channel-routes.ts';
import { EXPLAIN_ROUTE } from './explain-route.ts';
import { JOURNAL_ROUTES } from './journal-routes.ts';
import { MOCK_ROUTES } from './mock-routes.ts';
import type { Route } from './route.ts';
import { SCENARIO_ROUTES } from './scenario-routes.ts';

export const API_ROUTES: Route[] = [
  ...MOCK_ROUTES,
  ...JOURNAL_ROUTES,
  EXPLAIN_ROUTE,
  ...SCENARIO_ROUTES,
  ...CHANNEL_ROUTES,
];
