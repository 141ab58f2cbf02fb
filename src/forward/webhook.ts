import { type Static, Type } from '@sinclair/typebox';
import type { HeaderLine } from '../request/header-lines.ts';
import { type Bytes, bufferOf } from '../responses/answer.ts';
import { compileMessage } from '../responses/compile.ts';
import { compileDelay, DelayDefinition } from '../responses/delay.ts';
import { assertSendable } from '../responses/forward.ts';
import { HeadersDefinition } from '../responses/headers.ts';
import { make, type Occasion, type ResponseContext } from '../responses/occasion.ts';
import { compileOutboundUrl } from '../responses/outbound-url.ts';
import { Rendering } from '../responses/template/rendering.ts';
import { PLAIN_TEXTS, templatedTexts } from '../responses/template/texts.ts';
import { Invalid } from '../schema/invalid.ts';
import { anyJson, keyPolicy } from '../schema/types.ts';
import { TOKEN } from '../text/token.ts';

export const WebhookDefinition = Type.Object(
  {
    url: Type.String(),
    method: Type.Optional(Type.String({ description: 'The default is POST.' })),
    headers: Type.Optional(HeadersDefinition),
    content: Type.Optional(Type.String({ description: 'The body, sent as UTF-8.' })),
    json: Type.Optional(anyJson('The body, as JSON with every digit as written.')),
    delayMs: Type.Optional(DelayDefinition),
    template: Type.Optional(Type.Boolean({ description: 'Renders the URL, the header values and the body.' })),
  },
  {
    description: 'A request that is sent after the response.',
    ...keyPolicy({
      closed: true,
      nullable: ['method', 'content', 'json', 'delayMs', 'template'],
      mistakes: { body: 'did you mean "content"?', delay: 'did you mean "delayMs"?' },
    }),
  },
);

/** A webhook for one request. */
export interface RenderedWebhook {
  method: string;
  url: string;
  headers: readonly HeaderLine[];
  body: Buffer;
  delayMs: number;
}

export interface Webhook {
  method: string;
  /** As it was written. */
  url: string;
  /** Throws a `ResponseFailure`. */
  render(occasion: Occasion): RenderedWebhook;
}

/** Throws `Invalid`. */
export function compileWebhook(
  definition: Static<typeof WebhookDefinition>,
  pointer: string,
  context: ResponseContext,
): Webhook {
  const { url, method: written = 'POST', delayMs = 0, template } = definition;
  const method = written.toUpperCase();
  if (!TOKEN.test(method) || method === 'CONNECT')
    throw Invalid.at(`${pointer}/method`, 'must be one method, such as POST');
  for (const name of Object.keys(definition.headers ?? {})) assertSendable(name, `${pointer}/headers`);

  const texts = template ? templatedTexts(context) : PLAIN_TEXTS;
  const madeUrl = compileOutboundUrl(url, `${pointer}/url`, texts, context);
  const { message } = compileMessage(definition, pointer, texts, context);
  const delay = compileDelay(delayMs, `${pointer}/delayMs`);
  return {
    method,
    url,
    render(occasion) {
      const rendering = new Rendering(occasion);
      const { headers, body } = make(message, rendering);
      const delayMs = make(delay, occasion.random);
      return { method, url: make(madeUrl, rendering), headers, body: bufferOf(body as Bytes), delayMs };
    },
  };
}
