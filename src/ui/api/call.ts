import type { Problem } from '../../client/generated.ts';
import { readSetting, writeSetting } from '../state/storage.ts';

/** The server responded with an error status. */
export class ApiError extends Error {
  readonly status: number;
  readonly errors: Problem['errors'];

  constructor(status: number, { detail, errors = [] }: Partial<Problem>) {
    super(detail ?? `The server answered ${status}.`);
    this.status = status;
    this.errors = errors;
  }
}

/** There was no response, or its status says that the server or its Redis is unavailable. */
export class UnreachableError extends Error {}

export interface CallOptions {
  method?: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  body?: string | Blob;
  contentType?: string;
  signal?: AbortSignal;
}

let token = readSetting('sessionStorage', 'token');

export const hasToken = (): boolean => token !== undefined;

/** Stores the token for this browser tab only. */
export function setToken(value: string): void {
  token = value;
  writeSetting('sessionStorage', 'token', value);
}

/** Encodes a name as one segment of a URL path. */
export function segment(name: string): string {
  // The browser normalizes these segments even if they are escaped, and would call another route.
  if (name === '.' || name === '..') throw new Error(`A browser cannot address the name "${name}".`);
  return encodeURIComponent(name.toWellFormed());
}

export const scopePrefix = (scope: string | null): string => (scope === null ? '' : `/scope/${segment(scope)}`);

/** Calls `/api/<route>`. Throws `ApiError` or `UnreachableError`. */
export async function call(scope: string | null, route: string, options: CallOptions = {}): Promise<Response> {
  const { contentType = 'application/json', ...init } = options;
  const headers = {
    ...(token !== undefined && { Authorization: `Bearer ${token}` }),
    ...(init.body !== undefined && { 'Content-Type': contentType }),
  };
  const response = await fetch(`${scopePrefix(scope)}/api/${route}`, { ...init, headers, cache: 'no-store' }).catch(
    (error: unknown) => {
      throw init.signal?.aborted ? error : new UnreachableError('The server does not answer.');
    },
  );
  if (response.ok) return response;
  const error = new ApiError(response.status, await response.json().catch(() => ({})));
  throw [502, 503, 504].includes(response.status) ? new UnreachableError(error.message) : error;
}

export const isNotFound = (error: unknown): boolean => error instanceof ApiError && error.status === 404;

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Returns a response's warnings as one text. The browser joins them with commas, which they also contain. */
export const warningOf = (response: Response): string | undefined =>
  response.headers
    .get('Mockport-Warning')
    ?.replace(/\\u([\da-f]{4})/g, (_escape, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
