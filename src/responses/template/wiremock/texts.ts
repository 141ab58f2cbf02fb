import type { Json } from '../../../lib/json/value.ts';
import { lazy } from '../../../lib/lazy.ts';
import { pathVariableReader } from '../../../rules/wiremock/request.ts';
import { type Dynamic, type ResponseCompileContext, ResponseError, warnOfFailure } from '../../context.ts';
import type { WireMockOptions } from '../../wiremock-options.ts';
import { HELPERS as NATIVE_HELPERS } from '../helpers/table.ts';
import type { Rendering } from '../rendering.ts';
import { createSizeCheck } from '../size.ts';
import { asOneLine, PLAIN_TEXT_COMPILER, type TextCompiler } from '../texts.ts';
import type { WireMockHelper } from './helper.ts';
import { asJacksonValue } from './helpers/json.ts';
import { HELPERS } from './helpers/table.ts';
import { compileWireMockTemplate, type TemplateOptions } from './render.ts';
import { requestModel } from './request-model.ts';
import { toJson } from './values.ts';

/** Adapts a plugin's helper, which can replace a custom WireMock helper that was written in Java. */
function pluginHelper(name: string, { helpers }: ResponseCompileContext): WireMockHelper | undefined {
  const helper = helpers.get(name);
  if (!helper || helper === NATIVE_HELPERS.get(name)) return undefined;
  return ({ value, params, hash, scope, rendering }) =>
    helper.call(value === scope.model ? [] : [value, ...params].map(toJson), hash, rendering.renderContext);
}

function templateOptions(
  { parameters = {}, urlPathTemplate }: WireMockOptions,
  context: ResponseCompileContext,
  requestName: string,
): TemplateOptions {
  const variablesOf = urlPathTemplate === undefined ? undefined : pathVariableReader(urlPathTemplate);
  const given = lazy(() => asJacksonValue(parameters as Json));
  return {
    helperOf: (name) => HELPERS.get(name) ?? pluginHelper(name, context),
    modelOf: ({ renderContext }) => ({
      [requestName]: renderContext.request.remember(templateOptions, () => requestModel(renderContext, variablesOf)),
      parameters: given(),
    }),
    isTrusted: context.ownFolder !== undefined,
  };
}

/** Compiles texts as WireMock templates. An invalid template gets a warning, and fails only when it is used. */
export function wiremockTexts(
  options: WireMockOptions,
  context: ResponseCompileContext,
  requestName: string,
): TextCompiler {
  const shared = templateOptions(options, context, requestName);
  // A body file may be compiled at any request, and must not add a warning each time.
  const warned = new Set<string>();
  const text = (source: string, pointer: string): Dynamic<string, Rendering> => {
    if (!source.includes('{{') || !source.includes('}}')) return source;
    try {
      createSizeCheck()({ source, pointer: '' });
      return compileWireMockTemplate(source, pointer, shared);
    } catch (error) {
      const cause = `not a usable template: ${(error as Error).message}`;
      if (!warned.has(pointer)) warnOfFailure(context, pointer, cause);
      warned.add(pointer);
      return () => {
        throw new ResponseError(`${pointer}: ${cause}`);
      };
    }
  };
  const line: TextCompiler['line'] = (source, pointer) => asOneLine(text(source, pointer));
  return { ...PLAIN_TEXT_COMPILER, text, line, urlPath: line, wholeUrl: line };
}
