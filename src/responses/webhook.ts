import { type Static, Type } from '@sinclair/typebox';
import { anyJson, keyPolicy } from '../lib/schema/types.ts';
import { ValidationError } from '../lib/schema/validation-error.ts';
import { quote } from '../lib/text/quote.ts';
import { TOKEN } from '../lib/text/token.ts';
import type { HeaderLine } from '../request/header-lines.ts';
import { compileMessage } from './compile.ts';
import {
  evaluate,
  isStatic,
  mapDynamic,
  type RenderContext,
  type ResponseCompileContext,
  ResponseError,
} from './context.ts';
import { compileDelay, DelayDefinition } from './delay.ts';
import { assertSendable } from './forward.ts';
import { HeadersDefinition } from './headers.ts';
import { type Bytes, bufferOf } from './mock-response.ts';
import { compileOutboundUrl } from './outbound-url.ts';
import { Rendering } from './template/rendering.ts';
import { textCompilerFor } from './template/select.ts';
import { WireMockTemplateOptions } from './wiremock-options.ts';

export const WebhookDefinition = Type.Object(
  {
    url: Type.String(),
    method: Type.Optional(Type.String({ description: 'The default is POST.' })),
    headers: Type.Optional(HeadersDefinition),
    content: Type.Optional(Type.String({ description: 'The body, sent as UTF-8.' })),
    base64: Type.Optional(Type.String({ description: 'The body, as any bytes.' })),
    json: Type.Optional(anyJson('The body, as JSON with every digit as written.')),
    delayMs: Type.Optional(DelayDefinition),
    template: Type.Optional(
      Type.Boolean({ description: 'Renders the URL, the method, the header values and the body.' }),
    ),
    wiremock: Type.Optional(WireMockTemplateOptions),
  },
  {
    description: 'A request that is sent after the response.',
    ...keyPolicy({
      closed: true,
      nullable: ['method', 'content', 'base64', 'json', 'delayMs', 'template', 'wiremock'],
      mistakes: { body: 'did you mean "content"?', delay: 'did you mean "delayMs"?' },
    }),
  },
);

export interface RenderedWebhook {
  method: string;
  url: string;
  headers: readonly HeaderLine[];
  body: Buffer;
  delayMs: number;
}

export interface Webhook {
  method: string;
  /** The URL as it was written, before any template is rendered. */
  url: string;
  /** Throws a `ResponseError`. */
  render(renderContext: RenderContext): RenderedWebhook;
}

const isMethod = (text: string): boolean => TOKEN.test(text) && text !== 'CONNECT';

/** Throws `ValidationError`. */
export function compileWebhook(
  definition: Static<typeof WebhookDefinition>,
  pointer: string,
  context: ResponseCompileContext,
): Webhook {
  const { url, method: written = 'POST', delayMs = 0 } = definition;
  const texts = textCompilerFor(definition, context, 'originalRequest');
  const method = mapDynamic(texts.line(written, `${pointer}/method`), (text: string) => text.toUpperCase());
  if (isStatic(method) && !isMethod(method))
    throw ValidationError.at(`${pointer}/method`, 'must be one method, such as POST');
  for (const name of Object.keys(definition.headers ?? {})) assertSendable(name, `${pointer}/headers`);

  const target = compileOutboundUrl(url, `${pointer}/url`, texts, context);
  const { message } = compileMessage(definition, pointer, texts, context);
  const delay = compileDelay(delayMs, `${pointer}/delayMs`);
  return {
    method: isStatic(method) ? method : written,
    url,
    render(renderContext) {
      const rendering = new Rendering(renderContext);
      const { headers, body } = evaluate(message, rendering);
      const delayMs = evaluate(delay, renderContext.random);
      const rendered = evaluate(method, rendering);
      if (!isMethod(rendered)) throw new ResponseError(`${quote(rendered)} is not a method`);
      return {
        method: rendered,
        url: evaluate(target, rendering),
        headers,
        body: bufferOf(body as Bytes),
        delayMs,
      };
    },
  };
}
