import { partitionPoint } from '../lib/sorted.ts';

const MAX_SCANNED = 12;
const NEIGHBOURS = 2;
const SORTED_LENGTH = 256;

type SortKeyOf = (key: string) => string;
const forwards: SortKeyOf = (key) => key.slice(0, SORTED_LENGTH).toLowerCase();
const backwards: SortKeyOf = (key) => key.slice(-SORTED_LENGTH).toLowerCase().split('').reverse().join('');

type Item = [sortKey: string, key: string];
const compare = (a: Item, b: Item): number => (a[0] === b[0] ? (a[1] < b[1] ? -1 : 1) : a[0] < b[0] ? -1 : 1);

class SortedKeys {
  readonly #sortKeyOf: SortKeyOf;
  readonly #items: Item[];

  constructor(keys: Iterable<string>, sortKeyOf: SortKeyOf) {
    this.#sortKeyOf = sortKeyOf;
    this.#items = Array.from(keys, (key): Item => [sortKeyOf(key), key]).sort(compare);
  }

  add(key: string): void {
    this.#items.splice(this.#position(key), 0, [this.#sortKeyOf(key), key]);
  }

  delete(key: string): void {
    this.#items.splice(this.#position(key), 1);
  }

  around(key: string): string[] {
    const position = this.#position(key);
    return this.#items.slice(Math.max(0, position - NEIGHBOURS), position + NEIGHBOURS).map((item) => item[1]);
  }

  #position(key: string): number {
    const sought: Item = [this.#sortKeyOf(key), key];
    return partitionPoint(this.#items, (item) => compare(item, sought) < 0);
  }
}

/**
 * A map that can also find the keys that a mistyped key may stand for, without scanning them all. A typo leaves the
 * start or the end intact, so the mistyped key sorts next to the right one either forwards or backwards.
 */
export class NearMap<V> extends Map<string, V> {
  /** The sorted keys are built at the first unmatched request, so that a server without any pays nothing. */
  #orders: SortedKeys[] | undefined;

  override set(key: string, value: V): this {
    if (this.#orders && !this.has(key)) for (const order of this.#orders) order.add(key);
    return super.set(key, value);
  }

  override delete(key: string): boolean {
    if (this.#orders && this.has(key)) for (const order of this.#orders) order.delete(key);
    return super.delete(key);
  }

  keysNear(key: string): string[] {
    if (this.size <= MAX_SCANNED) return [...this.keys()];
    this.#orders ??= [new SortedKeys(this.keys(), forwards), new SortedKeys(this.keys(), backwards)];
    const keys: string[] = [];
    for (const order of this.#orders) {
      for (const near of order.around(key)) if (!keys.includes(near)) keys.push(near);
    }
    return keys;
  }
}
