import { parsing, ValidationError } from '../lib/schema/validation-error.ts';
import { decodeBase64 } from '../lib/text/base64.ts';
import type { HeaderLine } from '../request/header-lines.ts';
import { type Dynamic, mapDynamic, type ResponseCompileContext } from './context.ts';
import type { ResponseDefinition } from './definition.ts';
import { BodyFile, contentTypeOf } from './file.ts';
import { type Body, bytesOf } from './mock-response.ts';
import { compileChunks, compileEvents } from './stream.ts';
import type { Rendering } from './template/rendering.ts';
import type { TextCompiler } from './template/texts.ts';
import { compileBodyFileName, dribbled } from './wiremock-body.ts';

const BODY_KEYS = ['content', 'json', 'base64', 'file', 'chunks', 'events', 'forward'] as const;

const typed = (type: string): HeaderLine[] => [['Content-Type', type]];
const TEXT = typed('text/plain; charset=utf-8');
const JSON_TEXT = typed('application/json');
const BINARY = typed('application/octet-stream');
const typedAs = (type: string | undefined): HeaderLine[] => (type === undefined ? BINARY : typed(type));
const EVENTS: HeaderLine[] = [...typed('text/event-stream'), ['Cache-Control', 'no-cache']];

interface CompiledBody {
  body: Dynamic<Body, Rendering>;
  /** These headers are sent unless the mock sets its own of the same name. */
  defaultHeaders: readonly HeaderLine[];
}

const isForwarded = ({ forward = false }: ResponseDefinition): boolean => forward !== false;

/** Returns the key that gives the body. Throws if there are two. */
export function bodyKeyOf(definition: ResponseDefinition, pointer: string): (typeof BODY_KEYS)[number] | undefined {
  const [first, second] = BODY_KEYS.filter((key) =>
    key === 'forward' ? isForwarded(definition) : (definition[key] ?? null) !== null,
  );
  if (second)
    throw ValidationError.at(`${pointer}/${second}`, `a response has one body; remove "${first}" or "${second}"`);
  // A client that sends unused fields as null also sends "content". Without it, `json: null` means the body `null`.
  return first ?? (definition.json === null && definition.content === undefined ? 'json' : undefined);
}

function compileOwnBody(
  definition: ResponseDefinition,
  pointer: string,
  texts: TextCompiler,
  context: ResponseCompileContext,
): CompiledBody {
  const { content, json = null, base64, file, chunks, events, template, wiremock } = definition;
  const key = bodyKeyOf(definition, pointer);
  const here = `${pointer}/${key}`;
  if (wiremock?.bodyFileName !== undefined) {
    if (key) throw ValidationError.at(here, `a response has one body; remove "${key}" or "wiremock.bodyFileName"`);
    const body = compileBodyFileName(wiremock, `${pointer}/wiremock`, texts, context);
    return { body, defaultHeaders: typedAs(contentTypeOf(wiremock.bodyFileName)) };
  }
  if (content) return { body: mapDynamic(texts.text(content, here), bytesOf), defaultHeaders: TEXT };
  if (key === 'json') return { body: mapDynamic(texts.json(json, here), bytesOf), defaultHeaders: JSON_TEXT };
  if (base64) {
    return { body: bytesOf(parsing(here, 'not valid base64', () => decodeBase64(base64))), defaultHeaders: BINARY };
  }
  if (chunks) {
    const isText = chunks.every((chunk) => chunk.base64 === undefined);
    return { body: compileChunks(chunks, here, texts), defaultHeaders: isText ? TEXT : BINARY };
  }
  if (events) return { body: compileEvents(events, here, texts), defaultHeaders: EVENTS };
  if (file === undefined) return { body: '', defaultHeaders: [] };

  const source = new BodyFile(context, file, here);
  const { contentType } = source;
  const text = template ? source.readTemplate(context.warnings) : undefined;
  return {
    body: text === undefined ? () => source.read() : mapDynamic(texts.text(text, here), bytesOf),
    defaultHeaders: typedAs(contentType),
  };
}

export function compileBody(
  definition: ResponseDefinition,
  pointer: string,
  texts: TextCompiler,
  context: ResponseCompileContext,
): CompiledBody {
  const compiled = compileOwnBody(definition, pointer, texts, context);
  const dribble = definition.wiremock?.chunkedDribbleDelay;
  return dribble ? { ...compiled, body: mapDynamic(compiled.body, (body: Body) => dribbled(body, dribble)) } : compiled;
}
