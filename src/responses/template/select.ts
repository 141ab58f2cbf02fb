import type { ResponseContext } from '../context.ts';
import type { WireMockOptions } from '../wiremock-options.ts';
import { PLAIN_TEXTS, type Texts, templatedTexts } from './texts.ts';
import { wiremockTexts } from './wiremock/texts.ts';

/** Chooses the template dialect for a response or webhook. `requestName` is WireMock's name for the request. */
export function textsFor(
  { template, wiremock }: { template?: boolean; wiremock?: WireMockOptions },
  context: ResponseContext,
  requestName: 'request' | 'originalRequest',
): Texts {
  if (!template) return PLAIN_TEXTS;
  return wiremock ? wiremockTexts(wiremock, context, requestName) : templatedTexts(context);
}
