import { isNumber, toDouble } from '../../../../lib/json/exact-number.ts';
import { javaList, javaText } from '../../../../rules/wiremock/java-text.ts';
import { MAX_OUTPUT } from '../../helper.ts';
import { join, rangeOf } from '../../helpers/text.ts';
import {
  asInteger,
  asList,
  asString,
  errorText,
  type HelperCall,
  renderBlock,
  scopeFor,
  textOf,
  type WireMockHelper,
} from '../helper.ts';
import { isAbsent, isFalsy, isMap, itemsOf } from '../values.ts';

/** Truncates a number, and parses a string, which must be an integer. Returns `undefined` for any other type. */
export function toInteger(value: unknown): number | undefined {
  if (isNumber(value)) return Math.trunc(toDouble(value));
  return typeof value === 'string' ? asInteger(/^[+-]?\d+$/.test(value) ? Number(value) : value) : undefined;
}

/** Nesting a list in another twice doubles its text, so a loop could build a list too large ever to print. */
function boundedList(items: unknown[]): unknown[] {
  const list = javaList(items);
  if (items.some(Array.isArray) && javaText(list).length > MAX_OUTPUT)
    throw new Error('its result is longer than 32 MiB');
  return list;
}

function withAffixes({ hash }: HelperCall, text: string): string {
  return asString(hash.prefix ?? '') + text + asString(hash.suffix ?? '');
}

/** Calls `change` with the index that the option `position` names, or with `undefined` for the end. */
function atPosition({ hash }: HelperCall, list: unknown[], change: (index: number | undefined) => unknown[]): unknown {
  const position = javaText(hash.position ?? 'end').toLowerCase();
  if (!/^(?:start|end|[+-]?\d+)$/.test(position)) return errorText("position must be 'start', 'end' or an integer");
  const index = position === 'end' ? undefined : position === 'start' ? 0 : Number(position);
  if (index === undefined || (index >= 0 && index <= list.length)) return boundedList(change(index));
  return errorText('position must be greater than or equal to 0 and less than or equal to the size of the list');
}

export const LIST_HELPERS: Record<string, WireMockHelper> = {
  array: ({ value, params, scope }) => boundedList(isAbsent(value) || value === scope.model ? [] : [value, ...params]),
  arrayAdd(call) {
    if (isAbsent(call.value)) return javaList([]);
    const list = asList(call.value);
    if (call.params.length === 0) return errorText('Missing required parameter: additional value to add to list');
    return atPosition(call, list, (index = list.length) => list.toSpliced(index, 0, call.params[0]));
  },
  arrayRemove(call) {
    const list = asList(call.value);
    return atPosition(call, list, (index = list.length - 1) => {
      if (!(index in list)) throw new Error('the list has no item at that position');
      return list.toSpliced(index, 1);
    });
  },
  arrayJoin(call) {
    const { value: separator, params, block } = call;
    if (typeof separator !== 'string') return errorText('Separator parameter must be a String');
    if (isAbsent(params[0])) return errorText('The parameter must be list');
    const items = Array.isArray(params[0]) ? params[0] : params;
    const texts = items.map((item) => (block ? renderBlock(call, scopeFor(call, item)) : textOf(item)));
    return items.length === 0 ? '' : withAffixes(call, join(texts, separator));
  },
  join(call) {
    const { value, params } = call;
    if (isFalsy(value)) return '';
    const texts = (itemsOf(value) ?? [value, ...params.slice(0, -1)]).map((item) => javaText(item ?? ''));
    return withAffixes(call, join(texts, asString(params.at(-1))));
  },
  range({ value, params }) {
    const [first, last] = [toInteger(value), toInteger(params[0])];
    if (first === undefined || last === undefined)
      return errorText('The range helper requires both lower and upper bounds as integer parameters');
    if (last < first - 1) throw new Error(`${last} is less than ${first}`);
    return javaList(rangeOf(first, last));
  },
  size({ value }) {
    if (isAbsent(value)) throw new Error('a value is missing');
    if (typeof value === 'string' || Array.isArray(value)) return value.length;
    return isMap(value) ? Object.keys(value).length : undefined;
  },
};
