import type { Problem } from '../../client/generated.ts';
import { readSetting, writeSetting } from '../state/storage.ts';

/** The server answered, and said no. */
export class Refusal extends Error {
  readonly status: number;
  readonly errors: Problem['errors'];

  constructor(status: number, { detail, errors = [] }: Partial<Problem>) {
    super(detail ?? `The server answered ${status}.`);
    this.status = status;
    this.errors = errors;
  }
}

/** There was no answer, or one that says that the server or its store is away. */
export class Unreachable extends Error {}

export interface CallOptions {
  method?: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  body?: string | Blob;
  contentType?: string;
  signal?: AbortSignal;
}

let token = readSetting('sessionStorage', 'token');

export const hasToken = (): boolean => token !== undefined;

/** It is kept for this tab alone. */
export function setToken(value: string): void {
  token = value;
  writeSetting('sessionStorage', 'token', value);
}

/** A name as one segment of a URL. */
export function segment(name: string): string {
  // The browser would resolve it, escaped or not, and call another route.
  if (name === '.' || name === '..') throw new Error(`A browser cannot address the name "${name}".`);
  return encodeURIComponent(name.toWellFormed());
}

export const scopePrefix = (scope: string | null): string => (scope === null ? '' : `/scope/${segment(scope)}`);

/** Calls `/api/<route>`. Throws `Refusal` or `Unreachable`. */
export async function call(scope: string | null, route: string, options: CallOptions = {}): Promise<Response> {
  const { contentType = 'application/json', ...init } = options;
  const headers = {
    ...(token !== undefined && { Authorization: `Bearer ${token}` }),
    ...(init.body !== undefined && { 'Content-Type': contentType }),
  };
  const response = await fetch(`${scopePrefix(scope)}/api/${route}`, { ...init, headers, cache: 'no-store' }).catch(
    (error: unknown) => {
      throw init.signal?.aborted ? error : new Unreachable('The server does not answer.');
    },
  );
  if (response.ok) return response;
  const refusal = new Refusal(response.status, await response.json().catch(() => ({})));
  throw [502, 503, 504].includes(response.status) ? new Unreachable(refusal.message) : refusal;
}

export const isNotFound = (error: unknown): boolean => error instanceof Refusal && error.status === 404;

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** The browser joins the lines of this header, and they hold commas themselves, so they stay joined. */
export const warningOf = (response: Response): string | undefined =>
  response.headers
    .get('Mockport-Warning')
    ?.replace(/\\u([\da-f]{4})/g, (_escape, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
