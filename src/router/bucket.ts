import { partitionPoint } from '../lib/sorted.ts';
import { dissimilarity } from '../lib/text/similarity.ts';
import { NearMap } from './near-map.ts';

/** A part of a request by which entries can be indexed, such as one header. */
export interface Dimension<Request> {
  /** Dimensions with the same id read the same values. */
  readonly id: string;
  /** Returns the request's values, or `undefined` if they cannot be known, in which case every entry may match. */
  read(request: Request): readonly string[] | undefined;
}

/** An entry with this key can only match a request that has this value in this dimension. */
export interface Key<Request> {
  readonly dimension: Dimension<Request>;
  readonly value: string;
}

export interface Keyed<Request> {
  readonly keys: readonly Key<Request>[];
}

/** Returns a positive number if `a` takes precedence over `b`, and zero only if they are the same entry. */
export type Order<T> = (a: T, b: T) => number;

export type ValuesOf<Request> = (dimension: Dimension<Request>) => readonly string[] | undefined;

interface Split<T extends Keyed<Request>, Request> {
  dimension: Dimension<Request>;
  children: NearMap<Bucket<T, Request>>;
}

/** Up to this many entries are tested one by one, which is as fast as a lookup. */
const SPLIT_ABOVE = 8;

/** Holds the entries of one path shape. When there are many, it splits them into child buckets by their next key. */
export class Bucket<T extends Keyed<Request>, Request> {
  /** The bucket's entry if it has exactly one, as most do. Reading it here saves a request two CPU cache misses. */
  only: T | undefined;
  /** The entries are sorted with the best last, because a new entry usually goes there. */
  #entries: T[] = [];
  #splits: Map<string, Split<T, Request>> | undefined;

  get isEmpty(): boolean {
    return this.#entries.length === 0 && !this.#splits?.size;
  }

  add(entry: T, order: Order<T>, depth = 0): void {
    const key = entry.keys[depth];
    if (this.#splits && key) {
      childFor(this.#splits, key).add(entry, order, depth + 1);
      return;
    }
    // An array literal has no spare capacity, and most buckets never get a second entry.
    if (this.#entries.length === 0) this.#entries = [entry];
    else this.#entries.splice(this.#position(entry, order), 0, entry);
    this.#noteOnly();
    if (this.#splits || this.#entries.length <= SPLIT_ABOVE) return;
    this.#splits = new Map();
    for (const moved of this.#entries.splice(0)) this.add(moved, order, depth);
  }

  remove(entry: T, order: Order<T>, depth = 0): void {
    const key = entry.keys[depth];
    const children = key && this.#splits?.get(key.dimension.id)?.children;
    if (!key || !children) {
      this.#entries.splice(this.#position(entry, order), 1);
      this.#noteOnly();
      return;
    }
    const child = children.get(key.value);
    child?.remove(entry, order, depth + 1);
    if (child?.isEmpty) children.delete(key.value);
    if (children.size === 0) this.#splits?.delete(key.dimension.id);
  }

  /** Appends to `lists` each list of entries whose keys may match these values. */
  collect(valuesOf: ValuesOf<Request>, lists: (readonly T[])[]): void {
    if (this.only) lists.push([this.only]);
    else if (this.#entries.length > 0) lists.push(this.#entries);
    if (!this.#splits) return;
    for (const { dimension, children } of this.#splits.values()) {
      const values = valuesOf(dimension) ?? [...children.keys()];
      for (const value of values.length > 1 ? new Set(values) : values) children.get(value)?.collect(valuesOf, lists);
    }
  }

  /** Yields the entries, or a sample if there are many, starting with those whose keys are most like these values. */
  *near(valuesOf: ValuesOf<Request>): Generator<T> {
    const scored: [Bucket<T, Request>, number][] = [];
    for (const { dimension, children } of this.#splits?.values() ?? []) {
      const value = valuesOf(dimension)?.[0] ?? '';
      for (const key of children.keysNear(value)) {
        scored.push([children.get(key) as Bucket<T, Request>, dissimilarity(key, value)]);
      }
    }
    const own = this.#entries.slice(-SPLIT_ABOVE).reverse();
    const sources = scored.sort((a, b) => a[1] - b[1]).map(([child]) => child.near(valuesOf));
    // Two of this bucket's own entries go before the children's, so that neither kind crowds the other out.
    yield* own.splice(0, 2);
    for (const source of sources) yield* source;
    yield* own;
  }

  #noteOnly(): void {
    this.only = this.#entries.length === 1 && !this.#splits ? this.#entries[0] : undefined;
  }

  #position(entry: T, order: Order<T>): number {
    return partitionPoint(this.#entries, (other) => order(other, entry) < 0);
  }
}

function childFor<T extends Keyed<Request>, Request>(
  splits: Map<string, Split<T, Request>>,
  { dimension, value }: Key<Request>,
): Bucket<T, Request> {
  const split = splits.get(dimension.id) ?? { dimension, children: new NearMap() };
  const child = split.children.get(value) ?? new Bucket();
  splits.set(dimension.id, split);
  split.children.set(value, child);
  return child;
}
