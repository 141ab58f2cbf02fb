import { isUtf8 } from 'node:buffer';
import { isJson, parseJsonAsWritten } from '../lib/json/parse.ts';
import { MAX_DEPTH, stringifyJson } from '../lib/json/value.ts';
import { mediaTypeOf } from '../request/media-type.ts';
import type { ResponseDefinition } from './definition.ts';
import { describeEvents } from './describe-events.ts';

// The way back from a real message to the fields of a definition, for recordings and imports.

/** Leaves room for the levels of a mock file around it. */
export const MAX_EMBEDDED_DEPTH = MAX_DEPTH - 32;

/** A name that is repeated, in any letter case, gets a list. */
export function describeHeaders(lines: Iterable<readonly [string, string]>): Record<string, string | string[]> {
  const byName = new Map<string, [name: string, values: string[]]>();
  for (const [name, value] of lines) {
    const known = byName.get(name.toLowerCase());
    if (known) known[1].push(value);
    else byName.set(name.toLowerCase(), [name, [value]]);
  }
  return Object.fromEntries(
    Array.from(byName.values(), ([name, values]) => [name, values.length > 1 ? values : (values[0] as string)]),
  );
}

/** The most readable field that gives these very bytes. */
export function describeBody(
  bytes: Buffer,
  contentType: string,
): Pick<ResponseDefinition, 'json' | 'content' | 'base64' | 'events' | 'chunks'> {
  if (bytes.length === 0) return {};
  if (!isUtf8(bytes) || bytes.includes(0)) return { base64: bytes.toString('base64') };
  const content = bytes.toString();
  if (mediaTypeOf(contentType) === 'text/event-stream') return describeEvents(content, MAX_EMBEDDED_DEPTH);
  if (!/json$/.test(mediaTypeOf(contentType)) || !isJson(content, MAX_EMBEDDED_DEPTH)) return { content };
  const json = parseJsonAsWritten(content);
  return stringifyJson(json) === content ? { json } : { content };
}
