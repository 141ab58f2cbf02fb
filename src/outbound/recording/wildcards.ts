import type { JsonObject } from '../../lib/json/value.ts';
import { hasGap, isOnlyGap, REDACTED, regexOf, shown } from './gaps.ts';

const IGNORED = 'IGNORED';

/** Collects the `wildcards` of a rule for JSON or XML: the texts that stand for what was redacted or is ignored. */
export class WildcardSet {
  readonly definitions: JsonObject = {};
  readonly #body: string;
  readonly #held = new Map<string, boolean>();

  constructor(body: string) {
    this.#body = body;
  }

  get isEmpty(): boolean {
    return Object.keys(this.definitions).length === 0;
  }

  /** The text that stands for an ignored value. */
  ignored(): string {
    return this.#anyValue(IGNORED);
  }

  /** The text that stands for a value, which is the value itself unless it has gaps. */
  standIn(marked: string): string {
    if (!hasGap(marked)) return marked;
    if (isOnlyGap(marked)) return this.#anyValue(REDACTED);
    const text = shown(marked);
    if (!Object.hasOwn(this.definitions, text)) this.definitions[text] = { matches: regexOf(marked) };
    return text;
  }

  #anyValue(word: string): string {
    let text = word;
    // The request may hold that very word, which must then match only itself.
    for (let nth = 2; this.#holds(text); nth++) text = `${word} ${nth}`;
    this.definitions[text] = {};
    return text;
  }

  /** A body may have thousands of gaps, so it is searched once for each text. */
  #holds(text: string): boolean {
    if (!this.#held.has(text)) this.#held.set(text, this.#body.includes(text));
    return this.#held.get(text) as boolean;
  }
}
