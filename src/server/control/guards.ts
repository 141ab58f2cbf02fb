// The checks that keep web pages, forwarded requests and callers without the token away from the control API.
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { isIP } from 'node:net';
import { quote } from '../../lib/text/quote.ts';
import { withoutBrackets } from '../../request/address.ts';
import type { ServerContext } from '../context.ts';
import { Problem } from '../http/problem.ts';

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
const hostnameOf = (host: string): string => withoutBrackets(host.toLowerCase().replace(/\.?(?::\d*)?$/, ''));

/** Guards against DNS rebinding: a page can point its own name at 127.0.0.1, and then pass for the same origin. */
export function guardHost({ headers: { host } }: IncomingMessage, { isOnLoopback, config }: ServerContext): void {
  if (!isOnLoopback || host === undefined) return;
  const name = hostnameOf(host);
  const named = [config.host, ...(config.allowOrigin ?? []).map((origin) => origin.split('//')[1] ?? origin)];
  if (isIP(name) || /(?:^|\.)localhost$/.test(name) || named.some((allowed) => hostnameOf(allowed) === name)) return;
  const cure = 'Call it as localhost or by its address, or start it with --host 0.0.0.0.';
  throw new Problem(403, `The server is bound to loopback, and the Host ${quote(host)} is a foreign name. ${cure}`);
}

/** Refuses pages of other origins, and adds CORS headers for those that `--allow-origin` names. */
export function guardOrigin({ headers }: IncomingMessage, response: ServerResponse, server: ServerContext): void {
  const { origin, host, 'sec-fetch-site': from, 'sec-fetch-mode': mode } = headers;
  // An image or a script is fetched without an Origin.
  if (origin === undefined && mode === 'no-cors' && (from === 'cross-site' || from === 'same-site')) {
    throw new Problem(
      403,
      'A page of another origin may not make control calls. Use fetch, and name it with --allow-origin.',
    );
  }
  if (origin === undefined || origin.replace(/^https?:\/\//, '') === host?.toLowerCase()) return;
  if (!server.config.allowOrigin?.some((allowed) => allowed === '*' || allowed === origin)) {
    throw new Problem(403, `A page from ${quote(origin)} may not make control calls. Name it with --allow-origin.`);
  }
  response.setHeader('Access-Control-Allow-Origin', origin);
  response.setHeader('Access-Control-Expose-Headers', 'Mockport-Warning');
  response.setHeader('Vary', 'Origin');
}

/** Refuses a request that this server itself has sent, or forwarding would be a way into the control API. */
export function guardVia({ headers: { via } }: IncomingMessage, { outbound }: ServerContext): void {
  if (via === undefined || outbound.countHops(via) === 0) return;
  throw new Problem(403, 'A request that this server has sent on may not make control calls. Call the API directly.');
}

export function guardToken(
  { headers }: IncomingMessage,
  response: ServerResponse,
  { config: { token } }: ServerContext,
): void {
  if (token === undefined) return;
  const sent = /^bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
  if (sent !== undefined && timingSafeEqual(digest(sent), digest(token))) return;
  response.setHeader('WWW-Authenticate', 'Bearer');
  const cause = sent === undefined ? 'This call has no token' : 'The token is wrong';
  throw new Problem(401, `${cause}. Send the server's --token as "Authorization: Bearer <token>".`);
}

/** Answers a browser's preflight, which never carries the token. Returns false if the request is not a preflight. */
export function answerPreflight({ method, headers }: IncomingMessage, response: ServerResponse): boolean {
  if (method !== 'OPTIONS' || !headers.origin || !headers['access-control-request-method']) return false;
  response.writeHead(204, {
    'Access-Control-Allow-Methods': 'GET, POST, PUT, PATCH, DELETE',
    'Access-Control-Allow-Headers': headers['access-control-request-headers'] ?? '',
  });
  response.end();
  return true;
}
