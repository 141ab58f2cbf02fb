import { CHANNEL_ROUTES } from './channel-routes.ts';
import { DEFERRED_ROUTES } from './deferred-routes.ts';
import { EVENT_ROUTE } from './event-route.ts';
import { EXPLAIN_ROUTE } from './explain-route.ts';
import { JOURNAL_ROUTES } from './journal-routes.ts';
import { METRICS_ROUTE } from './metrics-route.ts';
import { MOCK_ROUTES } from './mock-routes.ts';
import type { Route } from './route.ts';
import { SCENARIO_ROUTES } from './scenario-routes.ts';
import { SERVER_ROUTES } from './server-routes.ts';
import { TRANSFER_ROUTES } from './transfer-routes.ts';
import { VERIFY_ROUTE } from './verify-route.ts';

export const API_ROUTES: Route[] = [
  ...MOCK_ROUTES,
  ...TRANSFER_ROUTES,
  ...JOURNAL_ROUTES,
  ...DEFERRED_ROUTES,
  VERIFY_ROUTE,
  EXPLAIN_ROUTE,
  EVENT_ROUTE,
  ...SCENARIO_ROUTES,
  ...CHANNEL_ROUTES,
  ...SERVER_ROUTES,
  METRICS_ROUTE,
];
