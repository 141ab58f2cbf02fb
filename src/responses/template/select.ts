import type { ResponseContext } from '../context.ts';
import type { WireMockOptions } from '../wiremock-options.ts';
import { PLAIN_TEXTS, type Texts, templatedTexts } from './texts.ts';
import { wiremockTexts } from './wiremock/texts.ts';

/** How the texts of a response or a webhook are compiled. `requestName` is what WireMock's templates call the request. */
export function textsFor(
  { template, wiremock }: { template?: boolean; wiremock?: WireMockOptions },
  context: ResponseContext,
  requestName: 'request' | 'originalRequest',
): Texts {
  if (!template) return PLAIN_TEXTS;
  return wiremock ? wiremockTexts(wiremock, context, requestName) : templatedTexts(context);
}
