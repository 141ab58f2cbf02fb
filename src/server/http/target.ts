// Works out which URL a request for a mock asks for, on each kind of port. An invalid host gives no target.

import { type Address, type Host, hostOf, isIpAddress, type Scheme, unproxiedAddress } from '../../request/address.ts';
import { isNamed, linesOf } from '../../request/header-lines.ts';
import type { Mount } from '../../request/request.ts';
import type { IncomingRequest } from './incoming.ts';
import type { Problem } from './problem.ts';
import { scopePrefixOf } from './scope-name.ts';

/** Returns the path and query after `/mock`, or `undefined` if the URL is not under it. */
export function mockUrlOf(url: string): string | undefined {
  if (!url.startsWith('/mock')) return undefined;
  const rest = url.slice('/mock'.length);
  if (rest.startsWith('/')) return rest;
  return rest === '' || rest.startsWith('?') ? `/${rest}` : undefined;
}

/** The URL and the host that a request for a mock asks for. */
export interface Target extends Mount {
  scopePrefix: string;
  /** The path and query, without the scope's prefix and `/mock`. */
  url: string;
  address: Address | undefined;
  /** The scope, if the port decides it rather than the request. */
  scopeName?: string | null;
  /** Set if the request lacks `/mock`. It gets this refusal, and is journalled as unmatched. */
  refusal?: Problem;
}

function plainTarget(scheme: Scheme, url: string, address: Address | undefined, scopePrefix = ''): Target {
  return { scheme, prefix: scopePrefix, scopePrefix, url, address };
}

/** Returns the target of a request on the direct port, the TLS port or a scope's own port. */
export function directTargetOf(
  { url, headers }: IncomingRequest,
  scheme: Scheme,
  scopePrefix = scopePrefixOf(url),
): Target | undefined {
  const host = hostOf(scheme, headers.host || 'localhost');
  return host && plainTarget(scheme, url.slice(scopePrefix.length), unproxiedAddress(host), scopePrefix);
}

/** Returns the target of a request with an absolute URL. Its Host header is replaced to match, as a proxy must do. */
export function proxiedTargetOf({ url, rawHeaders }: IncomingRequest): Target | undefined {
  const [, written = '', authority = '', rest = ''] = /^(https?):\/\/(?:[^/?#]*@)?([^/?#]*)(.*)/i.exec(url) ?? [];
  const scheme = written.toLowerCase() as Scheme;
  const host = hostOf(scheme, authority);
  if (!host) return undefined;
  const line = linesOf(rawHeaders).findIndex(isNamed('host'));
  if (line === -1) rawHeaders.push('Host', authority);
  else rawHeaders[2 * line + 1] = authority;
  return plainTarget(scheme, rest.startsWith('/') ? rest : `/${rest}`, { ...host, isProxied: true });
}

/** Returns the target inside a CONNECT tunnel. If it leads `to` an IP address, the Host header supplies the name. */
export function tunnelledTargetOf({ url, headers }: IncomingRequest, scheme: Scheme, to: Host): Target | undefined {
  const named = isIpAddress(to) && headers.host && hostOf(scheme, headers.host);
  const host = named ? hostOf(scheme, `${named.hostname}:${to.port}`) : to;
  return host && plainTarget(scheme, url, { ...host, isProxied: true });
}

/** Returns the target of a request under `/mock` on a channel's own port. `url` is what follows the prefixes. */
export function mountedTarget(url: string, scopePrefix: string): Target {
  return { scheme: 'http', prefix: `${scopePrefix}/mock`, scopePrefix, url, address: undefined };
}
