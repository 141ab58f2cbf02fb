import { type CompareOptions, firstMissingItem, fitsJson } from './compare.ts';
import { appendToJsonPath } from './location.ts';
import { isObject, type Json, member } from './value.ts';

/** One difference between two JSON values. `place` is a JSONPath, and `undefined` stands for an absent value. */
export interface Difference {
  place: string;
  expected: Json | undefined;
  actual: Json | undefined;
  /** The expected value is an item that the actual array lacks. */
  lacksItem?: boolean;
}

/** Yields the deepest locations at which `fitsJson` fails. */
export function* differences(
  expected: Json,
  actual: Json | undefined,
  options: CompareOptions,
  place: string,
): Generator<Difference> {
  if (isObject(expected) && isObject(actual)) {
    for (const [key, item] of Object.entries(expected)) {
      yield* differences(item, member(actual, key), options, appendToJsonPath(place, key));
    }
    for (const key of options.subset ? [] : Object.keys(actual)) {
      if (!Object.hasOwn(expected, key))
        yield { place: appendToJsonPath(place, key), expected: undefined, actual: actual[key] };
    }
  } else if (Array.isArray(expected) && Array.isArray(actual)) {
    yield* arrayDifferences(expected, actual, options, place);
  } else if (!fitsJson(expected, actual, options)) {
    yield { place, expected, actual };
  }
}

function* arrayDifferences(
  expected: Json[],
  actual: Json[],
  options: CompareOptions,
  place: string,
): Generator<Difference> {
  const inOrder = !options.anyOrder;
  if (!(inOrder && !options.subset) && fitsJson(expected, actual, options)) return;
  if (expected.length === actual.length && (inOrder || expected.length === 1)) {
    for (const [index, item] of expected.entries()) {
      yield* differences(item, actual[index], options, appendToJsonPath(place, index));
    }
    return;
  }
  const lacking = expected[firstMissingItem(expected, actual, options)];
  yield lacking === undefined ? { place, expected, actual } : { place, expected: lacking, actual, lacksItem: true };
}
