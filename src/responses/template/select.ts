import type { ResponseCompileContext } from '../context.ts';
import type { WireMockOptions } from '../wiremock-options.ts';
import { PLAIN_TEXT_COMPILER, type TextCompiler, templateCompiler } from './texts.ts';
import { wiremockTexts } from './wiremock/texts.ts';

/** Chooses the template dialect for a response or webhook. `requestName` is WireMock's name for the request. */
export function textCompilerFor(
  { template, wiremock }: { template?: boolean; wiremock?: WireMockOptions },
  context: ResponseCompileContext,
  requestName: 'request' | 'originalRequest',
): TextCompiler {
  if (!template) return PLAIN_TEXT_COMPILER;
  return wiremock ? wiremockTexts(wiremock, context, requestName) : templateCompiler(context);
}
