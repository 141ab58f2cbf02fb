import { firstUnplaced, fitsJson, type Leniency } from './compare.ts';
import { placeOf } from './location.ts';
import { isObject, type Json, member } from './value.ts';

/** `undefined` stands for a value that is absent. */
export interface Difference {
  place: string;
  expected: Json | undefined;
  actual: Json | undefined;
  /** The expected value is an item that the actual array lacks. */
  lacksItem?: boolean;
}

/** The deepest places at which `fitsJson` fails. */
export function* differences(
  expected: Json,
  actual: Json | undefined,
  leniency: Leniency,
  place: string,
): Generator<Difference> {
  if (isObject(expected) && isObject(actual)) {
    for (const [key, item] of Object.entries(expected)) {
      yield* differences(item, member(actual, key), leniency, placeOf(place, key));
    }
    for (const key of leniency.subset ? [] : Object.keys(actual)) {
      if (!Object.hasOwn(expected, key)) yield { place: placeOf(place, key), expected: undefined, actual: actual[key] };
    }
  } else if (Array.isArray(expected) && Array.isArray(actual)) {
    yield* arrayDifferences(expected, actual, leniency, place);
  } else if (!fitsJson(expected, actual, leniency)) {
    yield { place, expected, actual };
  }
}

function* arrayDifferences(expected: Json[], actual: Json[], leniency: Leniency, place: string): Generator<Difference> {
  const inOrder = !leniency.anyOrder;
  if (!(inOrder && !leniency.subset) && fitsJson(expected, actual, leniency)) return;
  if (expected.length === actual.length && (inOrder || expected.length === 1)) {
    for (const [index, item] of expected.entries()) {
      yield* differences(item, actual[index], leniency, placeOf(place, index));
    }
    return;
  }
  const lacking = expected[firstUnplaced(expected, actual, leniency)];
  yield lacking === undefined ? { place, expected, actual } : { place, expected: lacking, actual, lacksItem: true };
}
