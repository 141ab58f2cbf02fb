import { isNumber, toDouble } from '../../lib/json/exact-number.ts';
import { isObject, type Json } from '../../lib/json/value.ts';
import { javaDouble, javaList, javaText } from './java-text.ts';
import { JsonPathError } from './json-path-operators.ts';

/** One of Jayway's functions, such as `sum` in `$.prices.sum()`. */
type PathFunction = (subject: Json, operands: Json[]) => Json;

const itemsOf = (subject: Json): Json[] => (Array.isArray(subject) ? subject : []);
const sumOf = (numbers: number[]): number => numbers.reduce((sum, number) => sum + number, 0);

function aggregate(compute: (numbers: number[]) => number): PathFunction {
  return (subject, operands) => {
    const numbers = [...itemsOf(subject), ...operands.flat()].filter(isNumber).map(toDouble);
    if (numbers.length === 0) throw new JsonPathError('there are no numbers to compute with');
    return javaDouble(compute(numbers));
  };
}

function itemAt(subject: Json, index: number): Json {
  const items = itemsOf(subject);
  // When counting from the end, Jayway cannot reach the first item.
  const item = index === -items.length ? undefined : items.at(index);
  if (item === undefined) throw new JsonPathError(`there is no item at ${index}`);
  return item;
}

const length: PathFunction = (subject, [operand]) => {
  const measured = operand ?? subject;
  return Array.isArray(measured) || isObject(measured) ? Object.keys(measured).length : null;
};

export const FUNCTIONS: ReadonlyMap<string, PathFunction> = new Map(
  Object.entries({
    length,
    size: length,
    sum: aggregate(sumOf),
    avg: aggregate((numbers) => sumOf(numbers) / numbers.length),
    min: aggregate((numbers) => numbers.reduce((a, b) => Math.min(a, b))),
    // Jayway starts its search for the maximum from the smallest positive double.
    max: aggregate((numbers) => numbers.reduce((a, b) => Math.max(a, b), Number.MIN_VALUE)),
    stddev: aggregate((numbers) => {
      const [count, sum] = [numbers.length, sumOf(numbers)];
      return Math.sqrt(sumOf(numbers.map((number) => number * number)) / count - (sum * sum) / count / count);
    }),
    concat: (subject, operands) =>
      [
        ...itemsOf(subject).filter((item) => typeof item === 'string'),
        ...operands.flat().filter((value) => value !== null),
      ]
        .map(javaText)
        .join(''),
    append: (subject, operands) => (Array.isArray(subject) ? [...subject, ...operands] : subject),
    keys: (subject) => (isObject(subject) ? javaList(Object.keys(subject)) : null),
    first: (subject) => itemAt(subject, 0),
    last: (subject) => itemAt(subject, -1),
    index: (subject, [index]) => itemAt(subject, Number(String(index))),
  } satisfies Record<string, PathFunction>),
);
