import { isNumber } from '../../../../lib/json/exact-number.ts';
import { javaList, javaText } from '../../../../rules/wiremock/java-text.ts';
import { MAX_OUTPUT } from '../../helper.ts';
import { join, rangeOf } from '../../helpers/text.ts';
import {
  asInteger,
  asList,
  asString,
  complaint,
  type HelperCall,
  renderBlock,
  scopeFor,
  textOf,
  type WireMockHelper,
} from '../helper.ts';
import { isAbsent, isFalsy, isMap, itemsOf } from '../values.ts';

/** A number loses its fraction, and a text must spell a whole number. Anything else gives `undefined`. */
export function toInteger(value: unknown): number | undefined {
  if (isNumber(value)) return Math.trunc(Number(String(value)));
  return typeof value === 'string' ? asInteger(/^[+-]?\d+$/.test(value) ? Number(value) : value) : undefined;
}

/** A list that holds another one twice doubles its text, so a loop could make one that never finishes being written. */
function boundedList(items: unknown[]): unknown[] {
  const list = javaList(items);
  if (items.some(Array.isArray) && javaText(list).length > MAX_OUTPUT)
    throw new Error('its result is longer than 32 MiB');
  return list;
}

function framed({ hash }: HelperCall, text: string): string {
  return asString(hash.prefix ?? '') + text + asString(hash.suffix ?? '');
}

/** Calls `change` with the index that the option `position` names, which for the end is `undefined`. */
function atPosition({ hash }: HelperCall, list: unknown[], change: (index: number | undefined) => unknown[]): unknown {
  const position = javaText(hash.position ?? 'end').toLowerCase();
  if (!/^(?:start|end|[+-]?\d+)$/.test(position)) return complaint("position must be 'start', 'end' or an integer");
  const index = position === 'end' ? undefined : position === 'start' ? 0 : Number(position);
  if (index === undefined || (index >= 0 && index <= list.length)) return boundedList(change(index));
  return complaint('position must be greater than or equal to 0 and less than or equal to the size of the list');
}

export const LIST_HELPERS: Record<string, WireMockHelper> = {
  array: ({ value, params, scope }) => boundedList(isAbsent(value) || value === scope.model ? [] : [value, ...params]),
  arrayAdd(call) {
    if (isAbsent(call.value)) return javaList([]);
    const list = asList(call.value);
    if (call.params.length === 0) return complaint('Missing required parameter: additional value to add to list');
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
    if (typeof separator !== 'string') return complaint('Separator parameter must be a String');
    if (isAbsent(params[0])) return complaint('The parameter must be list');
    const items = Array.isArray(params[0]) ? params[0] : params;
    const texts = items.map((item) => (block ? renderBlock(call, scopeFor(call, item)) : textOf(item)));
    return items.length === 0 ? '' : framed(call, join(texts, separator));
  },
  join(call) {
    const { value, params } = call;
    if (isFalsy(value)) return '';
    const texts = (itemsOf(value) ?? [value, ...params.slice(0, -1)]).map((item) => javaText(item ?? ''));
    return framed(call, join(texts, asString(params.at(-1))));
  },
  range({ value, params }) {
    const [first, last] = [toInteger(value), toInteger(params[0])];
    if (first === undefined || last === undefined)
      return complaint('The range helper requires both lower and upper bounds as integer parameters');
    if (last < first - 1) throw new Error(`${last} is less than ${first}`);
    return javaList(rangeOf(first, last));
  },
  size({ value }) {
    if (isAbsent(value)) throw new Error('a value is missing');
    if (typeof value === 'string' || Array.isArray(value)) return value.length;
    return isMap(value) ? Object.keys(value).length : undefined;
  },
};
