import { isJson, parseJsonAsWritten } from '../lib/json/parse.ts';
import { type Json, stringifyJson } from '../lib/json/value.ts';
import type { EventDefinition, ResponseDefinition } from './definition.ts';

/** An event as `events` writes it. One in any other spelling would not come out byte for byte. */
const PLAIN_EVENT =
  /^(?:event: (?<event>[ -~]*)\n)?(?:id: (?<id>[ -~]*)\n)?(?:retry: (?<retry>0|[1-9]\d{0,8})\n)?(?<data>data: [^\r]*\n)?\n$/;
const AFTER_BLANK_LINE = /(?<=\n\n|\r\n\r\n|\r\r)/;

function dataOf(text: string, maxDepth: number): Json {
  if (!/^[[{]/.test(text) || !isJson(text, maxDepth)) return text;
  const json = parseJsonAsWritten(text);
  return stringifyJson(json) === text ? json : text;
}

function eventOf(block: string, maxDepth: number): EventDefinition | undefined {
  const fields = PLAIN_EVENT.exec(block)?.groups;
  const lines = fields?.data?.slice(0, -1).split('\n');
  if (!fields || lines?.some((line) => !line.startsWith('data: '))) return undefined;
  const { event, id, retry } = fields;
  return {
    ...(event !== undefined && { event }),
    ...(id !== undefined && { id }),
    ...(retry !== undefined && { retry: Number(retry) }),
    ...(lines && { data: dataOf(lines.map((line) => line.slice('data: '.length)).join('\n'), maxDepth) }),
  };
}

/** A stream of server-sent events as `events` or, if that would change its bytes, as one chunk for each event. */
export function describeEvents(text: string, maxDepth: number): Pick<ResponseDefinition, 'events' | 'chunks'> {
  const blocks = text.split(AFTER_BLANK_LINE);
  const events = blocks.map((block) => eventOf(block, maxDepth));
  return events.every((event) => event !== undefined) ? { events } : { chunks: blocks.map((content) => ({ content })) };
}
