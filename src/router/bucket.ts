import { boundary } from '../lib/sorted.ts';
import { dissimilarity } from '../lib/text/similarity.ts';
import { NearMap } from './near-map.ts';

/** Something that has values in a request, such as one header. */
export interface Dimension<Request> {
  /** Dimensions with the same id read the same values. */
  readonly id: string;
  /** `undefined` if they cannot be known. Then every entry may match. */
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

/** Positive when `a` goes before `b`, and zero only when they are the same entry. */
export type Order<T> = (a: T, b: T) => number;

export type ValuesOf<Request> = (dimension: Dimension<Request>) => readonly string[] | undefined;

interface Split<T extends Keyed<Request>, Request> {
  dimension: Dimension<Request>;
  children: NearMap<Bucket<T, Request>>;
}

/** Up to this many entries are tested one by one, which is as fast as a lookup. */
const SPLIT_ABOVE = 8;

/** The entries of one path. When they grow many, it sorts them into smaller buckets by their next key. */
export class Bucket<T extends Keyed<Request>, Request> {
  /** Its entry, if it has just one. Most do, and reading it here spares a request two cache misses. */
  only: T | undefined;
  /** Best last, because the newest entry is usually the best. */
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
    // A literal has no spare capacity, and most buckets never get a second entry.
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

  /** Appends the lists that hold every entry whose keys fit these values. */
  collect(valuesOf: ValuesOf<Request>, lists: (readonly T[])[]): void {
    if (this.only) lists.push([this.only]);
    else if (this.#entries.length > 0) lists.push(this.#entries);
    if (!this.#splits) return;
    for (const { dimension, children } of this.#splits.values()) {
      const values = valuesOf(dimension) ?? [...children.keys()];
      for (const value of values.length > 1 ? new Set(values) : values) children.get(value)?.collect(valuesOf, lists);
    }
  }

  /** Its entries, or some of them if they are many, those whose keys are most like these values first. */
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
    // Both kinds take turns at the start, so that neither crowds the other out.
    yield* own.splice(0, 2);
    for (const source of sources) yield* source;
    yield* own;
  }

  #noteOnly(): void {
    this.only = this.#entries.length === 1 && !this.#splits ? this.#entries[0] : undefined;
  }

  #position(entry: T, order: Order<T>): number {
    return boundary(this.#entries, (other) => order(other, entry) < 0);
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
