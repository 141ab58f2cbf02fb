import type { IncomingMessage, ServerResponse } from 'node:http';
import { percentDecode } from '../../lib/text/percent.ts';
import { clip } from '../../lib/text/quote.ts';
import { likelyIntendedName } from '../../lib/text/similarity.ts';
import type { ServerContext } from '../context.ts';
import { Problem, sendProblem } from '../http/problem.ts';
import { ROUTES } from './all-routes.ts';
import { answerPreflight, guardHost, guardOrigin } from './guards.ts';
import type { Route } from './route.ts';

const patternOf = ({ url }: Route): string => `^${url.replaceAll('.', '\\.').replace(/:\w+/g, '[^/]+')}/?$`;

const ANY_ROUTE = new RegExp(ROUTES.map(patternOf).join('|'));
/** Browsers and crawlers ask for these by themselves, so they say nothing about the code under test. */
const UNASKED = /^\/(?:|favicon\.ico|robots\.txt|\.well-known\/appspecific\/.*|api\/docs\/.*)$/;

/** Tells whether the control plane answers a URL, which is given without its scope's prefix. */
export function isControlPath(url: string, scopePrefix: string): boolean {
  const [path = ''] = url.split('?', 1);
  if (scopePrefix !== '' && !path.startsWith('/api/')) return false;
  return ANY_ROUTE.test(path) || UNASKED.test(path) || ANY_ROUTE.test(percentDecode(path));
}

/** Returns the methods that the control API accepts at a path. */
function methodsAt(path: string): string[] {
  return ROUTES.filter((route) => new RegExp(patternOf(route)).test(path)).map(({ method }) => method);
}

function wrongMethod(method: string, path: string, allowed: string[]): Problem {
  const cure = /^\/api\/mock\/?$/.test(path) ? ' To register a mock, give it an id: POST /api/mock/{id}.' : '';
  return new Problem(405, `${clip(path)} takes ${allowed.join(', ')}, not ${method}.${cure}`);
}

/** Explains an unknown path. Most often it is a request for a mock that lacks the `/mock` prefix. */
export function noSuchRoute(method: string, url: string, scopePrefix = ''): Problem {
  const [, firstSegment, name = ''] = url.split(/[/?]/);
  const near =
    firstSegment === 'api'
      ? likelyIntendedName(
          name,
          ROUTES.map((route) => route.url.split('/')[2] ?? ''),
        )
      : undefined;
  const control = near ? `Did you mean a control route under /api/${near}? ` : '';
  const prefix = `Mocks are served under /mock, so the base URL needs the /mock prefix: for a mock, request ${clip(`${scopePrefix}/mock${url}`)}.`;
  const noPath = 'A client that takes no base path needs POST /api/port or --direct-port.';
  const detail = `There is nothing at ${method} ${clip(url)}. ${control}${prefix} ${noPath} The control API is at /api/docs.`;
  // SDKs show the `error.message` of a response, and some take a JSON body without `error` for a success.
  return new Problem(404, detail, [], { error: { message: detail } });
}

/** Handles the requests that match no route: a preflight, a wrong method, or an unknown path. */
export function handleNotFound(request: IncomingMessage, response: ServerResponse, server: ServerContext): void {
  try {
    const { method = '', url = '' } = request;
    const [path = ''] = url.split('?');
    const allowed = methodsAt(path);
    if (allowed.length === 0) throw noSuchRoute(method, url);
    guardHost(request, server);
    guardOrigin(request, response, server);
    if (answerPreflight(request, response)) return;
    response.setHeader('Allow', allowed.join(', '));
    throw wrongMethod(method, path, allowed);
  } catch (error) {
    sendProblem(response, error instanceof Problem ? error : new Problem(400, (error as Error).message));
  }
}
