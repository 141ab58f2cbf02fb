import { Invalid } from '../schema/invalid.ts';
import { fromWire, toWire } from '../text/charset.ts';
import { Answer, allowsBody, type Delivery } from './answer.ts';
import { bodyKeyOf, compileBody } from './body.ts';
import type { ResponseDefinition } from './definition.ts';
import { compileDelay } from './delay.ts';
import { CONTROL_CHARACTERS, type HeaderLine, isNamed, mapHeaders } from './headers.ts';
import { isFixed, type Made, make, mapMade, type ResponseContext, ResponseFailure } from './occasion.ts';
import { Rendering } from './template/rendering.ts';
import { PLAIN_TEXTS, type Texts, templatedTexts } from './template/texts.ts';

const MAX_RENDERED_HEADER = 64 * 1024;
const isContentType = isNamed('content-type');

export type Responder = Made<Answer>;

type MadeLine = readonly [name: string, value: Made<string, Rendering>];

/** Does all that can be done before a request comes. Throws `Invalid`. */
export function compileResponse(definition: ResponseDefinition, pointer: string, context: ResponseContext): Responder {
  const { statusCode = 200 } = definition;
  const texts = definition.template ? templatedTexts(context) : PLAIN_TEXTS;
  const statusMessage = compileStatusMessage(definition, pointer);
  const delivery = compileDelivery(definition, pointer, context);
  const { body, defaultHeaders } = compileBody(definition, pointer, texts, context);
  const lines = compileLines(definition, pointer, texts);
  for (const line of allowsBody(statusCode) ? defaultHeaders : []) {
    if (!lines.some(isNamed(line[0].toLowerCase()))) lines.push(line);
  }

  const fixedHeaders = lines.every((line): line is HeaderLine => isFixed(line[1])) ? lines : undefined;
  if (fixedHeaders && isFixed(body) && isFixed(delivery)) {
    return new Answer({ statusCode, statusMessage, headers: fixedHeaders, body, delivery }).prepared();
  }
  return (occasion) => {
    const rendering = new Rendering(occasion);
    const headers = fixedHeaders ?? lines.map(([name, value]): HeaderLine => [name, make(value, rendering)]);
    rendering.contentType = fromWire(headers.find(isContentType)?.[1] ?? '');
    return new Answer({
      statusCode,
      statusMessage,
      headers,
      body: make(body, rendering),
      delivery: make(delivery, occasion),
    });
  };
}

function compileStatusMessage({ statusMessage }: ResponseDefinition, pointer: string): string | undefined {
  if (statusMessage === undefined) return undefined;
  if (statusMessage.search(CONTROL_CHARACTERS) === -1) return toWire(statusMessage);
  throw Invalid.at(`${pointer}/statusMessage`, 'it cannot hold a line break or a control character');
}

function compileLines({ headers }: ResponseDefinition, pointer: string, texts: Texts): MadeLine[] {
  return mapHeaders(headers, `${pointer}/headers`, (name, written, here): MadeLine => {
    const value = texts.line(written, here);
    if (isFixed(value)) return [name, toWire(value)];
    return [
      name,
      mapMade(value, (text: string) => {
        if (text.length > MAX_RENDERED_HEADER) throw new ResponseFailure(`${here}: the header is longer than 64 KiB`);
        return toWire(text);
      }),
    ];
  });
}

function compileDelivery(
  definition: ResponseDefinition,
  pointer: string,
  { warnings }: ResponseContext,
): Made<Delivery | undefined> {
  const { statusCode = 200, delayMs = 0, bytesPerSecond, fault } = definition;
  if (fault === 'truncate' && !allowsBody(statusCode)) {
    throw Invalid.at(`${pointer}/fault`, `a ${statusCode} has no body to truncate; use "close", or another status`);
  }
  const bodyKey = bodyKeyOf(definition, pointer);
  if (fault && fault !== 'truncate' && bodyKey) {
    warnings.push({ pointer: `${pointer}/${bodyKey}`, message: `with the fault "${fault}", no body is sent` });
  }
  const delay = compileDelay(delayMs, `${pointer}/delayMs`);
  if (!isFixed(delay)) return ({ random }) => ({ delayMs: delay(random), bytesPerSecond, fault });
  return delay || bytesPerSecond || fault ? { delayMs: delay, bytesPerSecond, fault } : undefined;
}
