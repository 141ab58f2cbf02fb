import { ExactNumber, type JsonNumber } from '../../../../lib/json/exact-number.ts';
import { parseLooseJson } from '../../../../lib/json/loose.ts';
import { isObject, type Json } from '../../../../lib/json/value.ts';
import { withinTime } from '../../../../rules/time-limit.ts';
import {
  jacksonJson,
  javaList,
  javaText,
  mapJson,
  withJsonPathNumbers,
  withText,
} from '../../../../rules/wiremock/java-text.ts';
import { compileJaywayPath, type JaywayPath } from '../../../../rules/wiremock/json-path.ts';
import { JsonPathError } from '../../../../rules/wiremock/json-path-operators.ts';
import { decimalOf } from '../../helpers/arithmetic.ts';
import { parseCached } from '../../helpers/json.ts';
import { unlessTimedOut } from '../../helpers/search.ts';
import { asString, errorText, type HelperCall, renderBlock, textOf, type WireMockHelper } from '../helper.ts';
import { isAbsent, toJson } from '../values.ts';

/** Jackson keeps a decimal's digits as they were written, but normalises its exponent. */
function asJacksonNumber(number: JsonNumber): JsonNumber {
  const text = String(number);
  if (!/e/i.test(text)) return text.includes('.') ? new ExactNumber(text) : number;
  const decimal = decimalOf(text);
  const isScientific = decimal.e > 0 || decimal.e < -6;
  return new ExactNumber(decimal.toFixed(), isScientific ? decimal.toExponential().toUpperCase() : decimal.toFixed());
}

export const asJacksonValue = (value: Json): Json =>
  mapJson(value, (part) => (Array.isArray(part) ? javaList(part) : asJacksonNumber(part)));

export function tryParseJson(text: string, allowsBareText = false): Json | undefined {
  try {
    return parseLooseJson(text, allowsBareText);
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

export function tryCompilePath(expression: string): JaywayPath | undefined {
  try {
    return compileJaywayPath(expression, { leafIsNull: true });
  } catch {
    return undefined;
  }
}

/** Runs a search under a time limit. Returns `undefined` if the path cannot be applied to the document. */
export function runSearch<T>({ rendering }: HelperCall, path: JaywayPath, search: () => T): T | undefined {
  const { request } = rendering.renderContext;
  try {
    return path.isQuick ? search() : unlessTimedOut(withinTime(request, path, request.raw.body.length, search));
  } catch (error) {
    if (error instanceof JsonPathError) return undefined;
    throw error;
  }
}

const parseDocument = (text: string): Json | undefined => tryParseJson(text, true);

function jsonPath(call: HelperCall): unknown {
  const { value, params, hash } = call;
  if (isAbsent(value) || value === '') return '';
  if (isAbsent(params[0])) return errorText('The JSONPath cannot be empty');
  const expression = asString(params[0]);
  const { request } = call.rendering.renderContext;
  const document = typeof value === 'string' ? parseCached(value, request, parseDocument) : (value as Json);
  if (document === undefined) return errorText(`${javaText(value)} is not valid JSON`);
  const path = tryCompilePath(expression);
  if (!path) return errorText(`${expression} is not a valid JSONPath expression`);
  const result = runSearch(call, path, () => {
    const found = path.read(document) ?? null;
    return typeof value === 'string' ? withJsonPathNumbers(found) : found;
  });
  if (isAbsent(result)) return hash.default ?? '';
  if (!isObject(result)) return result;
  // Only the selected object is printed as JSON. An object inside a list is printed as a Java map.
  return withText(new Proxy(result, {}), () => jacksonJson(toJson(result)));
}

function parseJson(call: HelperCall): unknown {
  const { value, params, scope, block } = call;
  if (isAbsent(value)) return {};
  const hasArgument = value !== scope.model;
  if (!block && !hasArgument) return errorText('Missing required JSON string parameter');
  const text = (block ? renderBlock(call) : textOf(value)).trim();
  const parsed = text === '' ? {} : tryParseJson(text);
  if (parsed !== null && !isObject(parsed) && !Array.isArray(parsed))
    throw new Error('its text is not a JSON object or list');
  const variable = block ? (hasArgument ? textOf(value) : undefined) : params[0];
  const result = asJacksonValue(parsed);
  return isAbsent(variable) ? result : void scope.variables.set(asString(variable), result);
}

export const JSON_HELPERS: Record<string, WireMockHelper> = {
  jsonPath,
  parseJson,
  toJson: ({ value }) => (isAbsent(value) ? '' : jacksonJson(toJson(value))),
  // These two helpers come from Spring Cloud Contract.
  jsonpath: (call) => jsonPath({ ...call, value: call.scope.get('request.body') }),
  escapejsonbody: ({ scope }) => JSON.stringify(textOf(scope.get('request.body'))).slice(1, -1),
};
