import { boundary } from '../lib/sorted.ts';

const FEW = 12;
const NEIGHBOURS = 2;
const SORTED_LENGTH = 256;

type Spelling = (key: string) => string;
const forwards: Spelling = (key) => key.slice(0, SORTED_LENGTH).toLowerCase();
const backwards: Spelling = (key) => key.slice(-SORTED_LENGTH).toLowerCase().split('').reverse().join('');

type Item = [spelled: string, key: string];
const compare = (a: Item, b: Item): number => (a[0] === b[0] ? (a[1] < b[1] ? -1 : 1) : a[0] < b[0] ? -1 : 1);

class SortedKeys {
  readonly #spell: Spelling;
  readonly #items: Item[];

  constructor(keys: Iterable<string>, spell: Spelling) {
    this.#spell = spell;
    this.#items = Array.from(keys, (key): Item => [spell(key), key]).sort(compare);
  }

  add(key: string): void {
    this.#items.splice(this.#position(key), 0, [this.#spell(key), key]);
  }

  delete(key: string): void {
    this.#items.splice(this.#position(key), 1);
  }

  around(key: string): string[] {
    const position = this.#position(key);
    return this.#items.slice(Math.max(0, position - NEIGHBOURS), position + NEIGHBOURS).map((item) => item[1]);
  }

  #position(key: string): number {
    const sought: Item = [this.#spell(key), key];
    return boundary(this.#items, (item) => compare(item, sought) < 0);
  }
}

/**
 * A map that also finds the keys that a mistyped one may stand for, without reading them all.
 * A slip leaves the start or the end intact, so it sorts next to the right key forwards or backwards.
 */
export class NearMap<V> extends Map<string, V> {
  /** Built at the first miss, so that a server without misses pays nothing. */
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
    if (this.size <= FEW) return [...this.keys()];
    this.#orders ??= [new SortedKeys(this.keys(), forwards), new SortedKeys(this.keys(), backwards)];
    const keys: string[] = [];
    for (const order of this.#orders) {
      for (const near of order.around(key)) if (!keys.includes(near)) keys.push(near);
    }
    return keys;
  }
}
