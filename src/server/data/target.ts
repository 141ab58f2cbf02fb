import type { IncomingMessage } from 'node:http';
import { MAX_NAME_LENGTH } from '../../mocks/names.ts';
import { type Address, type Host, hostOf, isIpAddress, type Scheme, unproxiedAddress } from '../../request/address.ts';
import type { Mount } from '../../request/request.ts';
import { isNamed, linesOf } from '../../responses/headers.ts';
import { fromWire } from '../../text/charset.ts';
import { percentDecode } from '../../text/percent.ts';
import { quote } from '../../text/quote.ts';
import { Problem } from '../http/problem.ts';

const SCOPE_PREFIX = '/scope/';

/** The path and query after `/mock`, if the URL is under it. */
export function mockUrlOf(url: string): string | undefined {
  if (!url.startsWith('/mock')) return undefined;
  const rest = url.slice('/mock'.length);
  if (rest.startsWith('/')) return rest;
  return rest === '' || rest.startsWith('?') ? `/${rest}` : undefined;
}

/** The `/scope/<name>` that a URL begins with, or nothing. */
export function scopePrefixOf(url: string): string {
  const end = url.startsWith(SCOPE_PREFIX) ? url.indexOf('/', SCOPE_PREFIX.length) : -1;
  const prefix = end === -1 ? '' : url.slice(0, end);
  return prefix.includes('?') ? '' : prefix;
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
export function directTargetOf({ url = '', headers }: IncomingMessage, scheme: Scheme): Target | undefined {
  const host = hostOf(scheme, headers.host || 'localhost');
  const scopePrefix = scopePrefixOf(url);
  return host && plainTarget(scheme, url.slice(scopePrefix.length), unproxiedAddress(host), scopePrefix);
}

/** For a request that names a whole URL. Its Host is made to agree with that, as a proxy must. */
export function proxiedTargetOf({ url = '', rawHeaders }: IncomingMessage): Target | undefined {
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
export function tunnelledTargetOf(
  { url = '', headers }: IncomingMessage,
  scheme: Scheme,
  end: Host,
): Target | undefined {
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

/** The scope that a request names: by its prefix, else by its header, else in its baggage. Throws a `Problem`. */
export function scopeNameOf(request: IncomingMessage, prefix: string): string | null {
  if (prefix !== '') return checked(percentDecode(prefix.slice(SCOPE_PREFIX.length)));
  const { 'x-mock-scope': header, baggage } = request.headers as Record<string, string | undefined>;
  if (header) {
    // Node joins the lines of a repeated header with commas.
    const lines = header.includes(',') && linesOf(request.rawHeaders).filter(isNamed('x-mock-scope'));
    return lines ? only(lines.map(([, value]) => fromWire(value))) : checked(fromWire(header));
  }
  if (!baggage?.includes('mock-scope')) return null;
  const values = fromWire(baggage)
    .split(',')
    .map((member) => /^\s*mock-scope\s*=([^;]*)/.exec(member)?.[1] ?? '');
  return only(values.map((value) => percentDecode(value.trim())));
}

/** To pick one of two names could serve a test with another's mocks. */
function only(written: string[]): string | null {
  const [name, other] = new Set(written.filter((one) => one !== ''));
  if (name === undefined) return null;
  if (other === undefined) return checked(name);
  throw new Problem(400, `The request names two scopes, ${quote(name)} and ${quote(other)}. Send one.`);
}

function checked(name: string): string {
  // A client would resolve a name of dots away, and reach the channel itself.
  if (name !== '' && name !== '.' && name !== '..' && name.length <= MAX_NAME_LENGTH) return name;
  throw new Problem(400, `A scope's name has 1 to ${MAX_NAME_LENGTH} characters, and is not "." or "..".`);
}
