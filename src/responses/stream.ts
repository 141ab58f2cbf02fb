import { parsing, ValidationError } from '../lib/schema/validation-error.ts';
import { decodeBase64 } from '../lib/text/base64.ts';
import { type Dynamic, evaluate, isStatic, mapDynamic } from './context.ts';
import type { ChunkDefinition, EventDefinition } from './definition.ts';
import { compileDelay } from './delay.ts';
import type { StreamedBody } from './mock-response.ts';
import { forEvents } from './template/escape.ts';
import type { Rendering } from './template/rendering.ts';
import type { TextCompiler } from './template/texts.ts';

type CompiledStream = Dynamic<StreamedBody, Rendering>;

/** All pieces and pauses are computed before the first is sent, so that a failure can still become a 500. */
function compileStream<Part extends ChunkDefinition | EventDefinition>(
  parts: Part[],
  pointer: string,
  compile: (part: Part, pointer: string) => Dynamic<Buffer, Rendering>,
): CompiledStream {
  const steps = parts.flatMap((part, index): Dynamic<Buffer | number, Rendering>[] => {
    const delay = compileDelay(part.delayMs ?? 0, `${pointer}/${index}/delayMs`);
    const pause = isStatic(delay) ? delay : ({ renderContext }: Rendering) => delay(renderContext.random);
    return [pause, compile(part, `${pointer}/${index}`)];
  });
  const streamOf = (pieces: (Buffer | number)[]): StreamedBody => ({
    length: pieces.reduce<number>((sum, piece) => sum + (typeof piece === 'number' ? 0 : piece.length), 0),
    isChunked: true,
    isInMemory: true,
    pieces: () => pieces,
  });
  return steps.every(isStatic)
    ? streamOf(steps)
    : (rendering) => streamOf(steps.map((step) => evaluate(step, rendering)));
}

export function compileChunks(chunks: ChunkDefinition[], pointer: string, texts: TextCompiler): CompiledStream {
  return compileStream(chunks, pointer, ({ content, base64 }, here) => {
    if (base64 === undefined)
      return mapDynamic(texts.text(content ?? '', `${here}/content`), (text: string) => Buffer.from(text));
    if (content !== undefined)
      throw ValidationError.at(`${here}/base64`, 'a chunk has "content" or "base64", not both');
    return parsing(`${here}/base64`, 'not valid base64', () => decodeBase64(base64));
  });
}

export function compileEvents(events: EventDefinition[], pointer: string, texts: TextCompiler): CompiledStream {
  return compileStream(events, pointer, (definition, here) => {
    const fields: Dynamic<string, Rendering>[] = [];
    for (const name of ['event', 'id', 'retry'] as const) {
      if (definition[name] === undefined) continue;
      const value = String(definition[name]);
      if (/[\r\n]/.test(value)) throw ValidationError.at(`${here}/${name}`, 'it cannot hold a line break');
      fields.push(mapDynamic(texts.line(value, `${here}/${name}`), (text: string) => `${name}: ${text}\n`));
    }
    const { data } = definition;
    if (data !== undefined) {
      const value = typeof data === 'string' ? texts.eventData(data, `${here}/data`) : texts.json(data, `${here}/data`);
      fields.push(mapDynamic(value, (text: string) => `data: ${forEvents(text)}\n`));
    }
    const encode = (lines: string[]): Buffer => Buffer.from(`${lines.join('')}\n`);
    return fields.every(isStatic)
      ? encode(fields)
      : (rendering) => encode(fields.map((field) => evaluate(field, rendering)));
  });
}
