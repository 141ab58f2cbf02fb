import { NearMap } from './near-map.ts';

/** Describes every path segment that starts with `head` and ends with `tail`. */
export interface Affixes {
  head: string;
  tail: string;
}

interface LengthGroup<V> {
  headLength: number;
  tailLength: number;
  values: NearMap<V>;
}

/** A map with affixes as keys. A search takes one lookup per pair of affix lengths, whatever the number of entries. */
export class AffixMap<V> {
  #groups: LengthGroup<V>[] = [];

  get isEmpty(): boolean {
    return this.#groups.length === 0;
  }

  get(affixes: Affixes): V | undefined {
    return this.#groupOf(affixes)?.values.get(affixes.head + affixes.tail);
  }

  set(affixes: Affixes, value: V): void {
    const { head, tail } = affixes;
    let group = this.#groupOf(affixes);
    if (!group) {
      group = { headLength: head.length, tailLength: tail.length, values: new NearMap() };
      this.#groups.push(group);
    }
    group.values.set(head + tail, value);
  }

  delete(affixes: Affixes): void {
    this.#groupOf(affixes)?.values.delete(affixes.head + affixes.tail);
    this.#groups = this.#groups.filter((group) => group.values.size > 0);
  }

  /** Returns the entries that match every segment that starts with `start` and ends with `end`. */
  fitting(start: string, end: string): V[] {
    const found: V[] = [];
    for (const { headLength, tailLength, values } of this.#groups) {
      if (headLength > start.length || tailLength > end.length) continue;
      const value = values.get(start.slice(0, headLength) + end.slice(end.length - tailLength));
      if (value !== undefined) found.push(value);
    }
    return found;
  }

  /** Yields the entries that nearly match a segment, each with its affixes and the segment's text in their place. */
  *near(segment: string): Generator<[value: V, expected: string, actual: string]> {
    for (const { headLength, tailLength, values } of this.#groups) {
      const actual = segment.slice(0, headLength) + segment.slice(Math.max(0, segment.length - tailLength));
      for (const key of values.keysNear(actual)) yield [values.get(key) as V, key, actual];
    }
  }

  #groupOf({ head, tail }: Affixes): LengthGroup<V> | undefined {
    return this.#groups.find((group) => group.headLength === head.length && group.tailLength === tail.length);
  }
}
