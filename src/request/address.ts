import { isIP } from 'node:net';
import { quote } from '../lib/text/quote.ts';
import { encodeUrl } from './path.ts';

export type Scheme = 'http' | 'https';

export interface Host {
  /** The scheme, host and port, such as `https://api.test:8443`. */
  readonly origin: string;
  /** The host in lower case, without a trailing dot. An IPv6 address keeps its brackets. */
  readonly hostname: string;
  readonly port: number;
}

/** The host that a request was meant for, when that is not this server. */
export interface Address extends Host {
  /** False if the client connected directly to this server under that host name, in which case the port is ours. */
  readonly isProxied: boolean;
}

/** An http or https URL, whose path and query are kept as they were written. */
export interface HttpUrl extends Host {
  readonly target: string;
}

/** The last host is cached, because requests tend to repeat it and parsing it costs more than matching them. */
let last: { text: string; host: Host | undefined } = { text: '', host: undefined };

/** Returns `undefined` unless `authority` is a host with an optional port. */
export function hostOf(scheme: string, authority: string): Host | undefined {
  const text = `${scheme}://${authority}`;
  if (text !== last.text) last = { text, host: /[\s/\\?#@*]/.test(authority) ? undefined : parseHost(text) };
  return last.host;
}

function parseHost(text: string): Host | undefined {
  if (!URL.canParse(text)) return undefined;
  const { origin, hostname, port, protocol } = new URL(text);
  return { origin, hostname: hostname.replace(/\.$/, ''), port: Number(port || (protocol === 'https:' ? 443 : 80)) };
}

export const withoutBrackets = (hostname: string): string => hostname.replace(/^\[|\]$/g, '');
export const isIpAddress = ({ hostname }: Host): boolean => isIP(withoutBrackets(hostname)) !== 0;

/** Returns the address of a direct request with this Host header, or `undefined` if it means this server itself. */
export function unproxiedAddress(host: Host): Address | undefined {
  return host.hostname === 'localhost' || isIpAddress(host) ? undefined : { ...host, isProxied: false };
}

/** Throws an error that says what is wrong unless the text is an http or https URL. */
export function parseHttpUrl(text: string): HttpUrl {
  const [, scheme = '', authority = '', rest = ''] = /^(https?):\/\/([^/?#]*)([^#]*)/i.exec(text.trim()) ?? [];
  if (authority.includes('@')) throw new Error('it has a user name; send an Authorization header instead');
  const host = scheme && hostOf(scheme, authority);
  if (!host) throw new Error(`expected one such as "https://api.example.com", got ${quote(text)}`);
  return { ...host, target: encodeUrl(rest.startsWith('/') ? rest : `/${rest}`) };
}

/** Splits a request target into its path and its query. The query keeps its question mark. */
export function splitTarget(target: string): [path: string, query: string] {
  const start = target.indexOf('?');
  return start === -1 ? [target, ''] : [target.slice(0, start), target.slice(start)];
}
