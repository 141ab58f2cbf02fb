import { type Host, hostOf } from '../request/address.ts';

/** One item of `--allow-forward`. */
export interface HostPattern {
  /** A whole host name, a suffix that starts with a dot, or the empty string for any host. */
  name: string;
  /** The port is `undefined` if any port is allowed. */
  port: number | undefined;
}

/** Parses `host`, `host:port`, `*.example.com` or `*`. Returns `undefined` for anything else. */
export function hostPatternOf(text: string): HostPattern | undefined {
  const [, wildcard, written = '', digits] = /^(\*\.|\*(?=:|$))?(.*?)(?::(\d{1,5}))?$/s.exec(text) ?? [];
  const port = digits === undefined ? undefined : Number(digits);
  if (port !== undefined && port > 65535) return undefined;
  if (wildcard === '*') return written === '' ? { name: '', port } : undefined;
  // Appending a port makes the parser refuse a name that still contains one.
  const name = hostOf('http', `${written}:1`)?.hostname;
  if (!name || name.startsWith('.')) return undefined;
  return { name: wildcard ? `.${name}` : name, port };
}

function allows({ name, port }: HostPattern, host: Host): boolean {
  const isNamed = name === '' || (name.startsWith('.') ? host.hostname.endsWith(name) : host.hostname === name);
  return isNamed && (port ?? host.port) === host.port;
}

/** Returns why a host may not be called and how to allow it, or `undefined` if it may be called. */
export function whyForbidden(patterns: readonly HostPattern[], host: Host): string | undefined {
  if (patterns.some((pattern) => allows(pattern, host))) return undefined;
  return `${host.origin} may not be called; start the server with --allow-forward ${host.hostname}:${host.port}`;
}
