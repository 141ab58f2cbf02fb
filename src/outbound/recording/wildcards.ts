import type { JsonObject } from '../../lib/json/value.ts';
import { displayText, hasMark, isOnlyMark, REDACTED, regexOf } from './marks.ts';

const IGNORED = 'IGNORED';

/** Collects the `wildcards` of a JSON or XML rule: the placeholder texts for redacted and ignored values. */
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

  /** Returns the placeholder for an ignored value. */
  ignored(): string {
    return this.#anyValue(IGNORED);
  }

  /** Returns the placeholder for a value that has marks, and any other value unchanged. */
  textFor(marked: string): string {
    if (!hasMark(marked)) return marked;
    if (isOnlyMark(marked)) return this.#anyValue(REDACTED);
    const text = displayText(marked);
    if (!Object.hasOwn(this.definitions, text)) this.definitions[text] = { matches: regexOf(marked) };
    return text;
  }

  #anyValue(word: string): string {
    let text = word;
    // The request may contain the placeholder as a real value, which must then match only itself.
    for (let nth = 2; this.#holds(text); nth++) text = `${word} ${nth}`;
    this.definitions[text] = {};
    return text;
  }

  /** A body may have thousands of marks, so the search for each placeholder is cached. */
  #holds(text: string): boolean {
    if (!this.#held.has(text)) this.#held.set(text, this.#body.includes(text));
    return this.#held.get(text) as boolean;
  }
}
