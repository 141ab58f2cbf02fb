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
import { PathFailure } from '../../../../rules/wiremock/json-path-operators.ts';
import { decimalOf } from '../../helpers/arithmetic.ts';
import { inTime } from '../../helpers/search.ts';
import { asString, complaint, type HelperCall, renderBlock, textOf, type WireMockHelper } from '../helper.ts';
import { isAbsent, toJson } from '../values.ts';

/** Jackson keeps a fraction as it was written, but for its exponent. */
function asJacksonNumber(number: JsonNumber): JsonNumber {
  const text = String(number);
  if (!/e/i.test(text)) return text.includes('.') ? new ExactNumber(text) : number;
  const decimal = decimalOf(text);
  return new ExactNumber(
    decimal.toFixed(),
    decimal.e > 0 || decimal.e < -6 ? decimal.toExponential().toUpperCase() : decimal.toFixed(),
  );
}

export const asJacksonValue = (value: Json): Json =>
  mapJson(value, (part) => (Array.isArray(part) ? javaList(part) : asJacksonNumber(part)));

/** `undefined` if the text is not JSON. */
export function parsedOrNothing(text: string, allowsBareText = false): Json | undefined {
  try {
    return parseLooseJson(text, allowsBareText);
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

/** `undefined` if the path is not valid. */
export function pathOrNothing(expression: string): JaywayPath | undefined {
  try {
    return compileJaywayPath(expression, { leafIsNull: true });
  } catch {
    return undefined;
  }
}

/** Runs a search under a time limit. `undefined` if the path fails on the document. */
export function searching<T>({ rendering }: HelperCall, path: JaywayPath, search: () => T): T | undefined {
  const { request } = rendering.renderContext;
  try {
    return path.isQuick ? search() : inTime(withinTime(request, path, request.raw.body.length, search));
  } catch (error) {
    if (error instanceof PathFailure) return undefined;
    throw error;
  }
}

/** A template may ask many questions of one text, so the last is kept. */
function documentOf(text: string, { rendering }: HelperCall): Json | undefined {
  const last = rendering.renderContext.request.remember<{ text?: string; json?: Json | undefined }>(
    documentOf,
    () => ({}),
  );
  if (last.text !== text) Object.assign(last, { text, json: parsedOrNothing(text, true) });
  return last.json;
}

function jsonPath(call: HelperCall): unknown {
  const { value, params, hash } = call;
  if (isAbsent(value) || value === '') return '';
  if (isAbsent(params[0])) return complaint('The JSONPath cannot be empty');
  const expression = asString(params[0]);
  const document = typeof value === 'string' ? documentOf(value, call) : (value as Json);
  if (document === undefined) return complaint(`${javaText(value)} is not valid JSON`);
  const path = pathOrNothing(expression);
  if (!path) return complaint(`${expression} is not a valid JSONPath expression`);
  const result = searching(call, path, () => {
    const found = path.read(document) ?? null;
    return typeof value === 'string' ? withJsonPathNumbers(found) : found;
  });
  if (isAbsent(result)) return hash.default ?? '';
  if (!isObject(result)) return result;
  // Only the object that was asked for reads as JSON. One inside a list reads as Java's maps do.
  return withText(new Proxy(result, {}), () => jacksonJson(toJson(result)));
}

function parseJson(call: HelperCall): unknown {
  const { value, params, scope, block } = call;
  if (isAbsent(value)) return {};
  const hasArgument = value !== scope.model;
  if (!block && !hasArgument) return complaint('Missing required JSON string parameter');
  const text = (block ? renderBlock(call) : textOf(value)).trim();
  const parsed = text === '' ? {} : parsedOrNothing(text);
  if (parsed !== null && !isObject(parsed) && !Array.isArray(parsed))
    throw new Error('its text is not a JSON object or list');
  const variable = block ? (hasArgument ? textOf(value) : undefined) : params[0];
  return isAbsent(variable)
    ? asJacksonValue(parsed)
    : void scope.variables.set(asString(variable), asJacksonValue(parsed));
}

export const JSON_HELPERS: Record<string, WireMockHelper> = {
  jsonPath,
  parseJson,
  toJson: ({ value }) => (isAbsent(value) ? '' : jacksonJson(toJson(value))),
  // These two are Spring Cloud Contract's.
  jsonpath: (call) => jsonPath({ ...call, value: call.scope.get('request.body') }),
  escapejsonbody: ({ scope }) => JSON.stringify(textOf(scope.get('request.body'))).slice(1, -1),
};
