// Adds a test's scope to the requests that Playwright sends to Mockport, and to no others.
import type { APIRequestContext, BrowserContext, CDPSession, Page, Request } from '@playwright/test';
import type { MockportClient } from '../client.ts';

const HEADER = 'x-mock-scope';
const LOOPBACK_NAMES = ['localhost', '127.0.0.1', '[::1]'];
const REDIRECT_STATUSES = [301, 302, 303, 307, 308];
/** This is Playwright's own default. */
const MAX_REDIRECTS = 20;

type HeaderValues = Record<string, string>;
type FetchOptions = NonNullable<Parameters<APIRequestContext['fetch']>[1]>;

interface ScopeTarget {
  scopeName: string;
  /** A request goes to Mockport if its URL begins with one of these. Each ends in a slash. */
  baseUrls: string[];
}

/** Lists the URLs of every channel, with its direct and TLS ports, and by each name for the loopback address. */
export async function scopeTargetOf(mock: MockportClient): Promise<ScopeTarget> {
  const { channels } = await mock.channels();
  const urls = mock.everyChannel().flatMap(({ url, channelName }) => {
    const base = new URL('../../', url);
    const { port, directPort, tlsPort } = channels.find(({ name }) => name === channelName) ?? {};
    // Behind a port mapping or a proxy, the other ports could belong to a different server.
    if (base.pathname !== '/' || Number(base.port || 80) !== port) return [base];
    const others = [
      directPort && `http://${base.hostname}:${directPort}`,
      tlsPort && `https://${base.hostname}:${tlsPort}`,
    ];
    return [base, ...others.flatMap((other) => (other ? new URL(other) : []))];
  });
  const baseUrls = urls.flatMap(({ href, hostname }) =>
    LOOPBACK_NAMES.includes(hostname) ? LOOPBACK_NAMES.map((name) => href.replace(hostname, name)) : href,
  );
  return { scopeName: mock.scopeName as string, baseUrls };
}

const isForMockport = ({ baseUrls }: ScopeTarget, { origin, pathname }: URL): boolean =>
  baseUrls.some((base) => (origin + pathname).startsWith(base));

/** Adds the scope, unless the headers already name one. */
function withScope(headers: HeaderValues, { scopeName }: ScopeTarget): HeaderValues {
  const namesScope = Object.entries(headers).some(
    ([name, value]) =>
      name.toLowerCase() === HEADER || (name.toLowerCase() === 'baggage' && value.includes('mock-scope')),
  );
  return namesScope ? headers : { ...headers, [HEADER]: scopeName };
}

/** Has Chromium add the scope to a page's requests. Unlike a route, this judges each step of a redirect on its own. */
async function interceptInChromium(page: Page, target: ScopeTarget): Promise<CDPSession> {
  const session = await page.context().newCDPSession(page);
  session.on('Fetch.requestPaused', ({ requestId, request }) => {
    const headers = Object.entries(withScope(request.headers, target)).map(([name, value]) => ({ name, value }));
    // This fails only if the request was cancelled or the page has closed.
    session.send('Fetch.continueRequest', { requestId, headers }).catch(() => {});
  });
  await session.send('Fetch.enable', { patterns: target.baseUrls.map((base) => ({ urlPattern: `${base}*` })) });
  return session;
}

/** Scopes the requests of a context's pages. Returns a function that undoes this, since UI mode reuses a context. */
export async function scopePageRequests(context: BrowserContext, target: ScopeTarget): Promise<() => Promise<void>> {
  const sessions = new Map<Page, CDPSession>();
  const { newPage } = context;
  if (context.browser()?.browserType().name() === 'chromium') {
    for (const page of context.pages()) sessions.set(page, await interceptInChromium(page, target));
    // The event `page` would come too late for the page's first request.
    context.newPage = async (...args) => {
      const page = await newPage.apply(context, args);
      sessions.set(page, await interceptInChromium(page, target));
      return page;
    };
  }

  function isIntercepted(request: Request): boolean {
    try {
      return request.frame().parentFrame() === null && sessions.has(request.frame().page());
    } catch {
      // A service worker's request has no frame, and neither has the first request of a popup.
      return false;
    }
  }
  // The route covers other browsers, frames and popups. It also makes Playwright approve the header's CORS preflight.
  await context.route(
    (url) => isForMockport(target, url),
    (route, request) => route.fallback(isIntercepted(request) ? {} : { headers: withScope(request.headers(), target) }),
  );

  return async () => {
    context.newPage = newPage;
    const open = [...sessions.values()];
    sessions.clear();
    // The session of a page that has closed cannot be detached.
    await Promise.allSettled(open.map((session) => session.detach()));
  };
}

/** Returns the options for the request that follows a redirect, by the rules of `fetch`. */
function optionsAfterRedirect(
  { params, ...options }: FetchOptions,
  status: number,
  leavesOrigin: boolean,
): FetchOptions {
  const { data, form, multipart, ...withoutBody } = options;
  const method = options.method?.toUpperCase() ?? 'GET';
  const becomesGet = status === 303 ? method !== 'HEAD' : status < 303 && method === 'POST';
  const isDropped = (name: string) =>
    /^(?:cookie|host)$/i.test(name) ||
    (becomesGet && /^content-/i.test(name)) ||
    (leavesOrigin && /^authorization$/i.test(name));
  const headers = Object.fromEntries(Object.entries(options.headers ?? {}).filter(([name]) => !isDropped(name)));
  return becomesGet ? { ...withoutBody, method: 'GET', headers } : { ...options, headers };
}

/** Scopes API requests, which no route sees, by wrapping the method that they all use. Returns an undo function. */
export function scopeApiRequests(api: APIRequestContext, target: ScopeTarget, baseUrl: string | undefined): () => void {
  const { fetch } = api;
  api.fetch = async (resource, given = {}) => {
    const written = typeof resource === 'string' ? resource : resource.url();
    const url = URL.canParse(written, baseUrl) ? new URL(written, baseUrl) : undefined;
    if (!url || !isForMockport(target, url)) return fetch.call(api, resource, given);

    const options = typeof resource === 'string' ? given : { ...optionsOf(resource, given), ...given };
    const { headers = {}, maxRedirects = MAX_REDIRECTS } = options;
    // Playwright would take the header along to wherever a redirect leads, so a redirect is followed here instead.
    const response = await fetch.call(api, written, {
      ...options,
      headers: withScope(headers, target),
      maxRedirects: 0,
    });
    const { location } = response.headers();
    if (maxRedirects === 0 || !location || !REDIRECT_STATUSES.includes(response.status())) return response;
    const next = new URL(location, url);
    const nextOptions = optionsAfterRedirect(options, response.status(), next.origin !== url.origin);
    const nextResponse = await api.fetch(next.href, { ...nextOptions, maxRedirects: maxRedirects - 1 });
    if (maxRedirects === 1 && REDIRECT_STATUSES.includes(nextResponse.status()))
      throw new Error(`Max redirect count exceeded at ${next.href}`);
    return nextResponse;
  };
  return () => {
    api.fetch = fetch;
  };
}

/** Returns the options that repeat a page's request. A body among the `given` options replaces the request's. */
function optionsOf(request: Request, given: FetchOptions): FetchOptions {
  const data = given.form || given.multipart ? undefined : (request.postDataBuffer() ?? undefined);
  return { method: request.method(), headers: request.headers(), data };
}
