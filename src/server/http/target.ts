import { type Address, type Host, hostOf, isIpAddress, type Scheme, unproxiedAddress } from '../../request/address.ts';
import { isNamed, linesOf } from '../../request/header-lines.ts';
import type { Mount } from '../../request/request.ts';
import type { IncomingRequest } from './incoming.ts';
import { scopePrefixOf } from './scope-name.ts';

/** The path and query after `/mock`, if the URL is under it. */
export function mockUrlOf(url: string): string | undefined {
  if (!url.startsWith('/mock')) return undefined;
  const rest = url.slice('/mock'.length);
  if (rest.startsWith('/')) return rest;
  return rest === '' || rest.startsWith('?') ? `/${rest}` : undefined;
}

/** Where a request for a mock is aimed. */
export interface Target extends Mount {
  scopePrefix: string;
  /** The request's own path and query. */
  url: string;
  address: Address | undefined;
  lacksPrefix: boolean;
}

function plainTarget(scheme: Scheme, url: string, address: Address | undefined, scopePrefix = ''): Target {
  return { scheme, prefix: scopePrefix, scopePrefix, url, address, lacksPrefix: false };
}

/** For a request on the direct or the TLS port. This and the next two give `undefined` if the host is not valid. */
export function directTargetOf({ url, headers }: IncomingRequest, scheme: Scheme): Target | undefined {
  const host = hostOf(scheme, headers.host || 'localhost');
  const scopePrefix = scopePrefixOf(url);
  return host && plainTarget(scheme, url.slice(scopePrefix.length), unproxiedAddress(host), scopePrefix);
}

/** For a request that names a whole URL. Its Host is made to agree with that, as a proxy must. */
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

/** For a request inside a tunnel to `end`. A client that resolves names itself gives the name only as its Host. */
export function tunnelledTargetOf({ url, headers }: IncomingRequest, scheme: Scheme, end: Host): Target | undefined {
  const named = isIpAddress(end) && headers.host && hostOf(scheme, headers.host);
  const host = named ? hostOf(scheme, `${named.hostname}:${end.port}`) : end;
  return host && plainTarget(scheme, url, { ...host, isProxied: true });
}

/** `undefined` for a control call. In a scope, what is neither is a slip of the code under test, which must show. */
export function targetOf(wholeUrl: string, scopePrefix: string): Target | undefined {
  const rest = scopePrefix === '' ? wholeUrl : wholeUrl.slice(scopePrefix.length);
  const url = mockUrlOf(rest);
  const lacksPrefix = url === undefined;
  if (lacksPrefix && (scopePrefix === '' || rest.startsWith('/api/'))) return undefined;
  return {
    scheme: 'http',
    prefix: `${scopePrefix}/mock`,
    scopePrefix,
    url: url ?? rest,
    address: undefined,
    lacksPrefix,
  };
}
