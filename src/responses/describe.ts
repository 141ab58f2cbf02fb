import { isUtf8 } from 'node:buffer';
import { isJson, parseJsonAsWritten } from '../lib/json/parse.ts';
import { type Json, MAX_DEPTH, stringifyJson } from '../lib/json/value.ts';
import { mediaTypeOf } from '../request/media-type.ts';
import type { EventDefinition, ResponseDefinition } from './definition.ts';

// Converts a real message into the fields of a response definition, for recordings and imports.

/** The depth limit for a JSON body, which leaves room for the levels of the mock file around it. */
export const MAX_EMBEDDED_DEPTH = MAX_DEPTH - 32;

/** Groups header lines by name. A name that is repeated, in any letter case, gets a list of values. */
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

/** Returns the most readable body field that reproduces exactly these bytes. */
export function describeBody(
  bytes: Buffer,
  contentType: string,
): Pick<ResponseDefinition, 'json' | 'content' | 'base64' | 'events' | 'chunks'> {
  if (bytes.length === 0) return {};
  if (!isUtf8(bytes) || bytes.includes(0)) return { base64: bytes.toString('base64') };
  const content = bytes.toString();
  if (mediaTypeOf(contentType) === 'text/event-stream') return describeEvents(content);
  if (!/json$/.test(mediaTypeOf(contentType)) || !isJson(content, MAX_EMBEDDED_DEPTH)) return { content };
  const json = parseJsonAsWritten(content);
  return stringifyJson(json) === content ? { json } : { content };
}

/** Matches an event in the form that `events` sends. Any other form would not be reproduced byte for byte. */
const PLAIN_EVENT =
  /^(?:event: (?<event>[ -~]*)\n)?(?:id: (?<id>[ -~]*)\n)?(?:retry: (?<retry>0|[1-9]\d{0,8})\n)?(?<data>data: [^\r]*\n)?\n$/;
const AFTER_BLANK_LINE = /(?<=\n\n|\r\n\r\n|\r\r)/;

function dataOf(text: string): Json {
  if (!/^[[{]/.test(text) || !isJson(text, MAX_EMBEDDED_DEPTH)) return text;
  const json = parseJsonAsWritten(text);
  return stringifyJson(json) === text ? json : text;
}

function eventOf(block: string): EventDefinition | undefined {
  const fields = PLAIN_EVENT.exec(block)?.groups;
  const lines = fields?.data?.slice(0, -1).split('\n');
  if (!fields || lines?.some((line) => !line.startsWith('data: '))) return undefined;
  const { event, id, retry } = fields;
  return {
    ...(event !== undefined && { event }),
    ...(id !== undefined && { id }),
    ...(retry !== undefined && { retry: Number(retry) }),
    ...(lines && { data: dataOf(lines.map((line) => line.slice('data: '.length)).join('\n')) }),
  };
}

/** Describes server-sent events as `events` or, if that would change the bytes, as one chunk for each event. */
function describeEvents(text: string): Pick<ResponseDefinition, 'events' | 'chunks'> {
  const blocks = text.split(AFTER_BLANK_LINE);
  const events = blocks.map(eventOf);
  return events.every((event) => event !== undefined) ? { events } : { chunks: blocks.map((content) => ({ content })) };
}
