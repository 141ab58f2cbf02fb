import { DOCS_ROUTES } from './docs-routes.ts';
import type { Route } from './route.ts';
import { API_ROUTES } from './routes.ts';
import { UI_ROUTES } from './ui-routes.ts';

/** Everything that the control plane serves. The pages are apart from `API_ROUTES`, since one of them describes those. */
export const ROUTES: Route[] = [...API_ROUTES, ...DOCS_ROUTES, ...UI_ROUTES];
