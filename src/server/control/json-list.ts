import { Readable } from 'node:stream';
import type { FastifyReply } from 'fastify';
import { stringifyJson } from '../../lib/json/value.ts';

const CHUNK_LENGTH = 64 * 1024;

/** Streams `{[key]: items, ...rest}`, since a full journal or 200,000 mocks are too much for one string. */
export function jsonList<T>(
  reply: FastifyReply,
  key: string,
  items: T[],
  view: (item: T) => unknown,
  rest?: object,
): Readable | Buffer {
  function* chunks(): Generator<string> {
    let text = `{"${key}":[`;
    for (const [index, item] of items.entries()) {
      text += (index > 0 ? ',' : '') + stringifyJson(view(item));
      if (text.length < CHUNK_LENGTH) continue;
      yield text;
      text = '';
    }
    yield rest ? `${text}],${stringifyJson(rest).slice(1)}` : `${text}]}`;
  }
  reply.type('application/json; charset=utf-8');
  const remaining = chunks();
  const first = remaining.next().value as string;
  // Only the last chunk can be short. A stream would cost a short list more than its text does.
  if (first.length < CHUNK_LENGTH) return Buffer.from(first);
  const stream = Readable.from(remaining, { objectMode: false });
  stream.unshift(first);
  return stream;
}
