import { isNumber, toDouble } from '../../../../lib/json/exact-number.ts';
import { quote } from '../../../../lib/text/quote.ts';
import { javaText } from '../../../../rules/wiremock/java-text.ts';
import {
  asBoolean,
  asString,
  errorText,
  type HelperCall,
  renderBlock,
  renderElse,
  type WireMockHelper,
} from '../helper.ts';
import { isAbsent, isFalsy, isMap, JavaObject } from '../values.ts';
import { JavaDate } from './time.ts';

/** Compares as Java's `equals` does, so a string, a number and a list of one string all differ. */
function isEqual(a: unknown, b: unknown): boolean {
  if (isNumber(a) && isNumber(b)) return toDouble(a) === toDouble(b);
  if (a instanceof JavaDate && b instanceof JavaDate) return a.instant === b.instant;
  if (a instanceof JavaObject && b instanceof JavaObject) return javaText(a) === javaText(b);
  if (Array.isArray(a) && Array.isArray(b))
    return a.length === b.length && a.every((item, index) => isEqual(item, b[index]));
  if (!isMap(a) || !isMap(b)) return (a ?? null) === (b ?? null);
  return Object.keys(a).length === Object.keys(b).length && Object.keys(a).every((key) => isEqual(a[key], b[key]));
}

function order(a: unknown, b: unknown): number {
  if (isNumber(a) && isNumber(b)) return toDouble(a) - toDouble(b);
  if (a instanceof JavaDate && b instanceof JavaDate) return a.instant - b.instant;
  if (typeof a === 'boolean' && typeof b === 'boolean') return Number(a) - Number(b);
  if (typeof a === 'string' && typeof b === 'string') return Number(a > b) - Number(a < b);
  throw new Error(`${quote(javaText(a))} and ${quote(javaText(b))} are not two numbers, two strings or two dates`);
}

function condition(test: (values: unknown[]) => boolean): WireMockHelper {
  return (call) => {
    const holds = test([call.value, ...call.params]);
    if (call.block) return holds ? renderBlock(call) : renderElse(call);
    return (holds ? call.hash.yes : call.hash.no) ?? holds;
  };
}

/** Returns the result of `contains` or `matches`, whose blocks never render an `else`. */
export const matchResult = (call: HelperCall, holds: boolean): unknown =>
  call.block ? (holds ? renderBlock(call) : '') : holds;

export const CONDITION_HELPERS: Record<string, WireMockHelper> = {
  eq: condition(([a, b]) => isEqual(a, b)),
  neq: condition(([a, b]) => !isEqual(a, b)),
  gt: condition(([a, b]) => order(a, b) > 0),
  gte: condition(([a, b]) => order(a, b) >= 0),
  lt: condition(([a, b]) => order(a, b) < 0),
  lte: condition(([a, b]) => order(a, b) <= 0),
  and: condition((values) => !values.some(isFalsy)),
  or: condition((values) => !values.every(isFalsy)),
  not: condition(([value]) => isFalsy(value)),
  contains(call) {
    const { value, params } = call;
    if (params.length === 0)
      return errorText('You must specify the string or array to be matched and the regular expression');
    if (isAbsent(value) || isAbsent(params[0])) return false;
    const part = asString(params[0]);
    return matchResult(call, (Array.isArray(value) ? value : javaText(value)).includes(part));
  },
  yesno({ value, hash }) {
    const answer = isAbsent(value) ? 'maybe' : asBoolean(value) ? 'yes' : 'no';
    return hash[answer] ?? answer;
  },
};
