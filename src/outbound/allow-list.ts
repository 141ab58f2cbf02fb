import { type Host, hostOf } from '../request/address.ts';

/** One item of `--allow-forward`. */
export interface HostPattern {
  /** A whole name; or, if it starts with a dot, the end of one; or nothing, for any. */
  name: string;
  /** Unset for any. */
  port: number | undefined;
}

/** Reads `host`, `host:port`, `*.example.com` or `*`. */
export function hostPatternOf(text: string): HostPattern | undefined {
  const [, wildcard, written = '', digits] = /^(\*\.|\*(?=:|$))?(.*?)(?::(\d{1,5}))?$/s.exec(text) ?? [];
  const port = digits === undefined ? undefined : Number(digits);
  if (port !== undefined && port > 65535) return undefined;
  if (wildcard === '*') return written === '' ? { name: '', port } : undefined;
  // With a port after it, a name that has one already is refused.
  const name = hostOf('http', `${written}:1`)?.hostname;
  if (!name || name.startsWith('.')) return undefined;
  return { name: wildcard ? `.${name}` : name, port };
}

function allows({ name, port }: HostPattern, host: Host): boolean {
  const isNamed = name === '' || (name.startsWith('.') ? host.hostname.endsWith(name) : host.hostname === name);
  return isNamed && (port ?? host.port) === host.port;
}

/** Why a host may not be called, with the cure. `undefined` if it may. */
export function whyForbidden(patterns: readonly HostPattern[], host: Host): string | undefined {
  if (patterns.some((pattern) => allows(pattern, host))) return undefined;
  return `${host.origin} may not be called; start the server with --allow-forward ${host.hostname}:${host.port}`;
}
