import { clip } from '../../text/quote.ts';
import { lookAlike } from '../../text/similarity.ts';
import { Problem } from '../http/problem.ts';
import type { Route } from './route.ts';

/** The methods that the control API has at a path. */
export function methodsAt(routes: Route[], path: string): string[] {
  const isAt = ({ url }: Route): boolean => new RegExp(`^${url.replace(/:\w+/g, '[^/]+')}/?$`).test(path);
  return routes.filter(isAt).map(({ method }) => method);
}

export function wrongMethod(method: string, path: string, allowed: string[]): Problem {
  const cure = /^\/api\/mock\/?$/.test(path) ? ' To register a mock, give it an id: POST /api/mock/{id}.' : '';
  return new Problem(405, `${clip(path)} takes ${allowed.join(', ')}, not ${method}.${cure}`);
}

/** Most often this is a request for a mock that lacks the prefix. */
export function noSuchRoute(routes: Route[], method: string, url: string): Problem {
  const [, plane, name = ''] = url.split(/[/?]/);
  const near =
    plane === 'api'
      ? lookAlike(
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
