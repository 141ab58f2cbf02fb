import { parseJsonAsWritten } from '../../lib/json/parse.ts';
import { recordOf } from '../../request/fields.ts';
import type { MockRequest } from '../../request/request.ts';
import { type Read, Unreadable } from '../../request/unreadable.ts';
import type { RenderContext } from '../context.ts';

const readable = <T>(value: Read<T>): T | undefined => (value instanceof Unreadable ? undefined : value);

/** What a template sees under `request`. */
const FIELDS: Record<string, (request: MockRequest, renderContext: RenderContext) => unknown> = {
  method: ({ method }) => method,
  path: ({ path }) => path,
  segments: ({ trimmedSegments }) => trimmedSegments,
  url: ({ url }) => url,
  baseUrl: (request, { mount }) => request.baseUrl(mount),
  params: (request, { capture }) => capture?.(request) ?? {},
  query: ({ query }) => recordOf(query),
  headers: ({ headers }) => caseInsensitive(recordOf(headers)),
  cookies: ({ cookies }) => Object.fromEntries(Array.from(cookies, ([name, [asSent]]) => [name, asSent])),
  body: ({ body }) => readable(body.text),
  json({ body }) {
    // The JSON that the rules have parsed is not reused, since it turns `0.10` into 0.1.
    try {
      return parseJsonAsWritten(readable(body.text) ?? '');
    } catch (error) {
      if (error instanceof SyntaxError) return undefined;
      throw error;
    }
  },
  form: ({ body }) => recordOf(readable(body.form)?.values ?? new Map()),
};

export const REQUEST_FIELDS: readonly string[] = Object.keys(FIELDS);

function caseInsensitive(headers: object): object {
  const lower = (key: string | symbol): string | symbol => (typeof key === 'string' ? key.toLowerCase() : key);
  return new Proxy(headers, {
    get: (target, key) => Reflect.get(target, lower(key)),
    getOwnPropertyDescriptor: (target, key) => Reflect.getOwnPropertyDescriptor(target, lower(key)),
  });
}

/** Handlebars reads only own properties, so a proxy presents the fields as such, and computes each on first use. */
export function contextOf(renderContext: RenderContext): { request: object } {
  const cache = new Map<string, unknown>();
  const request = new Proxy(FIELDS, {
    get(fields, name) {
      if (typeof name !== 'string' || !Object.hasOwn(fields, name)) return undefined;
      if (!cache.has(name)) cache.set(name, fields[name]?.(renderContext.request, renderContext));
      return cache.get(name);
    },
  });
  return { request };
}
