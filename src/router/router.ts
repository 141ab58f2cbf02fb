import { Bucket, type Keyed, type Order, type ValuesOf } from './bucket.ts';
import { leavesNear } from './nearby.ts';
import { type Shape, type ShapeStep, TrieNode } from './trie.ts';

interface RouterEntry<Request> extends Keyed<Request> {
  readonly shape: Shape;
}

/**
 * Narrows many entries down to those that can match, by path and then by key, and offers them in order of precedence.
 * The router never decides a match: the caller tests each entry in full.
 */
export class Router<T extends RouterEntry<Request>, Request> {
  readonly #root = new TrieNode<Bucket<T, Request>>();
  readonly #order: Order<T>;

  constructor(order: Order<T>) {
    this.#order = order;
  }

  add(entry: T): void {
    this.#root.update(entry.shape, (bucket = new Bucket()) => {
      bucket.add(entry, this.#order);
      return bucket;
    });
  }

  remove(entry: T): void {
    this.#root.update(entry.shape, (bucket) => {
      bucket?.remove(entry, this.#order);
      return bucket?.isEmpty ? undefined : bucket;
    });
  }

  /** Offers the entries that may match a path and these values to `accept`, best first, until it accepts one. */
  find(steps: readonly ShapeStep[], valuesOf: ValuesOf<Request>, accept: (entry: T) => boolean): T | undefined {
    const buckets: Bucket<T, Request>[] = [];
    this.#root.collect(steps, buckets);
    const only = buckets.length === 1 ? buckets[0]?.only : undefined;
    if (only) return accept(only) ? only : undefined;
    const lists: (readonly T[])[] = [];
    for (const bucket of buckets) bucket.collect(valuesOf, lists);
    return lists.length === 1 ? lists[0]?.findLast(accept) : this.#findAcross(lists, accept);
  }

  /** Returns about `count` entries that are most like a path and these values. */
  near(segments: readonly string[], valuesOf: ValuesOf<Request>, count: number): Set<T> {
    const found = new Set<T>();
    for (const bucket of leavesNear(this.#root, segments)) {
      // A path with many entries may not fill the whole result, so that the next path is also represented.
      let room = count - 2;
      for (const entry of bucket.near(valuesOf)) {
        found.add(entry);
        if (--room === 0) break;
      }
      if (found.size >= count) break;
    }
    return found;
  }

  #findAcross(lists: (readonly T[])[], accept: (entry: T) => boolean): T | undefined {
    const cursors = lists.map((list) => ({ list, index: list.length - 1 }));
    for (;;) {
      let best: T | undefined;
      let source: { index: number } | undefined;
      for (const cursor of cursors) {
        if (cursor.index < 0) continue;
        const entry = cursor.list[cursor.index] as T;
        if (best === undefined || this.#order(entry, best) > 0) [best, source] = [entry, cursor];
      }
      if (best === undefined || source === undefined || accept(best)) return best;
      source.index--;
    }
  }
}
