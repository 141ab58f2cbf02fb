import { parseJsonAsWritten } from '../../lib/json/parse.ts';
import { recordOf } from '../../request/fields.ts';
import type { MockRequest } from '../../request/request.ts';
import { type Read, Unreadable } from '../../request/unreadable.ts';
import type { RenderContext } from '../context.ts';

export interface TemplateContext {
  request: object;
}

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
  headers: ({ headers }) => inAnyCase(recordOf(headers)),
  cookies: ({ cookies }) => Object.fromEntries(Array.from(cookies, ([name, [asSent]]) => [name, asSent])),
  body: ({ body }) => readable(body.text),
  json({ body }) {
    // The rules' own reading has `0.10` as 0.1.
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

function inAnyCase(headers: object): object {
  const lower = (key: string | symbol): string | symbol => (typeof key === 'string' ? key.toLowerCase() : key);
  return new Proxy(headers, {
    get: (target, key) => Reflect.get(target, lower(key)),
    getOwnPropertyDescriptor: (target, key) => Reflect.getOwnPropertyDescriptor(target, lower(key)),
  });
}

/** Handlebars reads only own properties. These are, and yet each is only worked out when it is first read. */
export function contextOf(renderContext: RenderContext): TemplateContext {
  const known = new Map<string, unknown>();
  const request = new Proxy(FIELDS, {
    get(fields, name) {
      if (typeof name !== 'string' || !Object.hasOwn(fields, name)) return undefined;
      if (!known.has(name)) known.set(name, fields[name]?.(renderContext.request, renderContext));
      return known.get(name);
    },
  });
  return { request };
}
