import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { clip } from '../../lib/text/quote.ts';
import { likelyIntendedName } from '../../lib/text/similarity.ts';
import type { ServerContext } from '../context.ts';
import { Problem, sendProblem } from '../http/problem.ts';
import type { Warn } from '../log.ts';
import { answerPreflight, guardHost, guardOrigin } from './guards.ts';
import type { Route } from './route.ts';

/** Returns the methods that the control API accepts at a path. */
function methodsAt(routes: Route[], path: string): string[] {
  const isAt = ({ url }: Route): boolean => new RegExp(`^${url.replace(/:\w+/g, '[^/]+')}/?$`).test(path);
  return routes.filter(isAt).map(({ method }) => method);
}

function wrongMethod(method: string, path: string, allowed: string[]): Problem {
  const cure = /^\/api\/mock\/?$/.test(path) ? ' To register a mock, give it an id: POST /api/mock/{id}.' : '';
  return new Problem(405, `${clip(path)} takes ${allowed.join(', ')}, not ${method}.${cure}`);
}

/** Explains an unknown path. Most often it is a request for a mock that lacks the `/mock` prefix. */
function noSuchRoute(routes: Route[], method: string, url: string): Problem {
  const [, firstSegment, name = ''] = url.split(/[/?]/);
  const near =
    firstSegment === 'api'
      ? likelyIntendedName(
          name,
          routes.map((route) => route.url.split('/')[2] ?? ''),
        )
      : undefined;
  const control = near ? `Did you mean a control route under /api/${near}? ` : '';
  const prefix = `Mocks are served under the /mock prefix: for a mock, request ${clip(`/mock${url}`)}.`;
  return new Problem(
    404,
    `There is nothing at ${method} ${clip(url)}. ${control}${prefix} The control API is at /api/docs.`,
  );
}

/** Handles the requests that match no route: a preflight, a wrong method, or an unknown path. */
export function notFoundHandler(routes: Route[], server: ServerContext, warn: Warn): RequestListener {
  const answer = (request: IncomingMessage, response: ServerResponse): void => {
    const { method = '', url = '' } = request;
    const [path = ''] = url.split('?');
    const allowed = methodsAt(routes, path);
    if (allowed.length === 0) {
      warn('no such route; mocks are under /mock', () => ({ method, path }));
      throw noSuchRoute(routes, method, url);
    }
    guardHost(request, server);
    guardOrigin(request, response, server);
    if (answerPreflight(request, response)) return;
    response.setHeader('Allow', allowed.join(', '));
    throw wrongMethod(method, path, allowed);
  };
  return (request, response) => {
    try {
      answer(request, response);
    } catch (error) {
      sendProblem(response, error instanceof Problem ? error : new Problem(400, (error as Error).message));
    }
  };
}
