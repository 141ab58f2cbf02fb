import { compact, interner } from '../lib/intern.ts';
import { ValidationError } from '../lib/schema/validation-error.ts';
import { fromWire, toWire } from '../lib/text/charset.ts';
import { quote } from '../lib/text/quote.ts';
import { type HeaderLine, isNamed } from '../request/header-lines.ts';
import { bodyKeyOf, compileBody } from './body.ts';
import { checkContentEncoding } from './content-encoding.ts';
import { type Dynamic, evaluate, isStatic, type ResponseCompileContext, ResponseError } from './context.ts';
import { compileDeferred, type Deferred } from './deferred.ts';
import type { ResponseDefinition } from './definition.ts';
import { compileDelay } from './delay.ts';
import { prepareHead } from './delivery/head.ts';
import { compileForward, Forward, type ForwardPlan } from './forward.ts';
import { compileHeaderLines, renderHeaderLines } from './header-templates.ts';
import { CONTROL_CHARACTERS } from './headers.ts';
import { allowsBody, type Delivery, MockResponse } from './mock-response.ts';
import { compileNegotiator } from './negotiation/compile.ts';
import { Rendering } from './template/rendering.ts';
import { textCompilerFor } from './template/select.ts';
import { type TextCompiler, templateCompiler } from './template/texts.ts';
import { compileTrailers } from './trailers.ts';
import { compileReplay } from './upstream/replay.ts';

const isContentType = isNamed('content-type');

/** A response, or what stands in for one that is yet to come. */
export type ResponderResult = MockResponse | Forward | Deferred;
export type Responder = Dynamic<ResponderResult>;

type Message = Pick<MockResponse, 'headers' | 'body'>;

const sharedHeaders = interner<readonly HeaderLine[]>();
const sharedHeads = interner<string>();

/** Compiles a response as far as possible before any request comes. Throws a `ValidationError`. */
export function compileResponse(
  definition: ResponseDefinition,
  pointer: string,
  context: ResponseCompileContext,
): Responder {
  if (definition.deferred) return compileDeferred(definition, pointer);
  const responder = compileAsWritten(definition, pointer, context);
  if (!definition.upstream) return responder;
  const here = `${pointer}/upstream`;
  if (definition.forward)
    throw ValidationError.at(here, 'it describes a stored response; remove it, or remove "forward"');
  const replay = compileReplay(definition.upstream, here);
  return (renderContext) => replay(evaluate(responder, renderContext) as MockResponse, renderContext);
}

function compileAsWritten(definition: ResponseDefinition, pointer: string, context: ResponseCompileContext): Responder {
  const { forward = false } = definition;
  const texts = textCompilerFor(definition, context, 'request');
  const status = compileStatus(definition, pointer, context);
  const statusMessage = compileStatusMessage(definition, pointer);
  const delivery = compileDelivery(definition, pointer, context);
  const negotiator = compileNegotiator(definition, pointer, context);
  const { message, fixedHeaders } = compileMessage(definition, pointer, texts, context);
  const trailers = compileTrailers(definition, pointer, texts);
  const isHeadFixed = isStatic(status) && fixedHeaders && !trailers && !negotiator;
  const head = isHeadFixed ? prepareHead(status ?? 200, statusMessage, fixedHeaders) : undefined;
  const preparedHead = head && sharedHeads(head, () => head);
  const plan = forward === false ? undefined : compileForward(forward, `${pointer}/forward`, texts, context);
  const responseOf = (
    statusCode: number | undefined,
    { headers, body }: Message,
    delivery: Delivery | undefined,
    plan: ForwardPlan | undefined,
    trailers: readonly HeaderLine[] | undefined,
  ): MockResponse | Forward =>
    plan
      ? new Forward(plan, { statusCode, statusMessage, headers, trailers, delivery, negotiator })
      : new MockResponse(
          { statusCode: statusCode ?? 200, statusMessage, headers, body, trailers, delivery, negotiator },
          preparedHead,
        );

  if (!isStatic(status) || !isStatic(message) || !isStatic(delivery) || !isStatic(plan) || !isStatic(trailers)) {
    return (renderContext) => {
      const rendering = new Rendering(renderContext);
      // This order is documented, since a template can read the variables that an earlier one has set.
      return responseOf(
        evaluate(status, rendering),
        evaluate(message, rendering),
        evaluate(delivery, renderContext),
        evaluate(plan, rendering),
        evaluate(trailers, rendering),
      );
    };
  }
  return responseOf(status, message, delivery, plan, trailers);
}

/** Compiles the headers and the body of a response or a webhook. `fixedHeaders` is set if no header is a template. */
export function compileMessage(
  definition: ResponseDefinition,
  pointer: string,
  texts: TextCompiler,
  context: ResponseCompileContext,
): { message: Dynamic<Message, Rendering>; fixedHeaders: readonly HeaderLine[] | undefined } {
  const { body, defaultHeaders } = compileBody(definition, pointer, texts, context);
  const lines = compileHeaderLines(definition.headers, `${pointer}/headers`, texts);
  for (const line of allowsBody(definition.statusCode ?? 200) ? defaultHeaders : []) {
    if (!lines.some(isNamed(line[0].toLowerCase()))) lines.push(line);
  }
  const fixedHeaders = lines.every((line): line is HeaderLine => isStatic(line[1]))
    ? sharedHeaders(lines.join('\n'), () => compact(lines))
    : undefined;
  if (definition.headers) checkContentEncoding(definition, lines, body, pointer, context);
  if (fixedHeaders && isStatic(body)) return { message: { headers: fixedHeaders, body }, fixedHeaders };
  const message = (rendering: Rendering): Message => {
    const headers = fixedHeaders ?? renderHeaderLines(lines, rendering);
    rendering.contentType = fromWire(headers.find(isContentType)?.[1] ?? '');
    return { headers, body: evaluate(body, rendering) };
  };
  return { message, fixedHeaders };
}

function compileStatus(
  { statusCode, statusTemplate }: ResponseDefinition,
  pointer: string,
  context: ResponseCompileContext,
): Dynamic<number | undefined, Rendering> {
  if (statusTemplate === undefined) return statusCode;
  const here = `${pointer}/statusTemplate`;
  if (statusCode !== undefined) throw ValidationError.at(here, 'give "statusCode" or "statusTemplate", not both');
  const template = templateCompiler(context).line(statusTemplate, here);
  if (isStatic(template)) throw ValidationError.at(here, 'this is no template; use "statusCode"');
  return (rendering) => {
    const text = template(rendering).trim();
    if (/^[2-9]\d\d$/.test(text)) return Number(text);
    throw new ResponseError(`${here} gives ${quote(text)}, which is no status from 200 to 999`);
  };
}

function compileStatusMessage({ statusMessage }: ResponseDefinition, pointer: string): string | undefined {
  if (statusMessage === undefined) return undefined;
  if (statusMessage.search(CONTROL_CHARACTERS) === -1) return toWire(statusMessage);
  throw ValidationError.at(`${pointer}/statusMessage`, 'it cannot hold a line break or a control character');
}

function compileDelivery(
  definition: ResponseDefinition,
  pointer: string,
  { warnings }: ResponseCompileContext,
): Dynamic<Delivery | undefined> {
  const { statusCode = 200, delayMs = 0, bytesPerSecond, fault } = definition;
  if (fault === 'truncate' && !allowsBody(statusCode)) {
    throw ValidationError.at(
      `${pointer}/fault`,
      `a ${statusCode} has no body to truncate; use "close", or another status`,
    );
  }
  const bodyKey = bodyKeyOf(definition, pointer);
  if (fault && fault !== 'truncate' && bodyKey && bodyKey !== 'forward') {
    warnings.push({ pointer: `${pointer}/${bodyKey}`, message: `with the fault "${fault}", no body is sent` });
  }
  for (const key of fault && fault !== 'truncate' ? (['conditional', 'compress', 'trailers'] as const) : []) {
    const message = `with the fault "${fault}", no response is sent`;
    if (definition[key]) warnings.push({ pointer: `${pointer}/${key}`, message });
  }
  const delay = compileDelay(delayMs, `${pointer}/delayMs`);
  if (!isStatic(delay)) return ({ random }) => ({ delayMs: delay(random), bytesPerSecond, fault });
  return delay || bytesPerSecond || fault ? { delayMs: delay, bytesPerSecond, fault } : undefined;
}
