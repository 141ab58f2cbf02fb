import type { CST, Parser } from 'yaml';
import type { Json } from '../json/value.ts';

// The YAML library keeps the tokens and nodes of a whole document, which take forty times as much memory as its text.
// So each large map is converted to JSON as soon as it is parsed, and a placeholder scalar replaces its tokens.

export interface Built {
  value: Json;
  /** The number of characters that an alias of this value would add to the document. */
  size: number;
}

export interface BuiltMap extends Built {
  /** The offset at which the map's text ends. */
  end: number;
}

const MIN_CHARACTERS = 1024;

export class EarlyMaps {
  readonly #build: (map: CST.BlockMap) => BuiltMap | undefined;
  readonly #built = new Map<CST.Token, Built>();
  /** The maps that are still being parsed, the innermost last. */
  readonly #open: CST.BlockMap[] = [];
  /** The offset after the last anchor or alias. A map that contains either must be built in document order. */
  #lastLink = -1;
  /** Early building stops at the first tag or directive, since those can change how a map inside them is read. */
  #isOff = false;

  constructor(build: (map: CST.BlockMap) => BuiltMap | undefined) {
    this.#build = build;
  }

  /** Builds the maps that the parser has just finished. Call this after each lexeme. */
  update({ stack, offset }: Parser, lexeme: string): void {
    const [first] = lexeme;
    if (first === '&' || first === '*') this.#lastLink = offset;
    this.#isOff ||= first === '!' || first === '%';
    if (this.#isOff) return;
    for (let map = this.#open.at(-1); map && !stack.includes(map); map = this.#open.at(-1)) {
      this.#open.pop();
      // The root map is never replaced, because the parser has already emitted it with its document.
      const isWorthIt = this.#open.length > 0 && offset - map.offset >= MIN_CHARACTERS;
      if (isWorthIt && this.#lastLink <= map.offset && stack.length > 0) this.#replace(map);
    }
    const top = stack.at(-1);
    if (top?.type === 'block-map' && top !== this.#open.at(-1)) this.#open.push(top);
  }

  /** Returns the value that a placeholder stands for, and forgets it. Other tokens have none. */
  take(token: CST.Token | undefined): Built | undefined {
    const built = token && this.#built.get(token);
    if (built) this.#built.delete(token);
    return built;
  }

  /** False if the library no longer hands the placeholders back, in which case the result holds them as text. */
  get isAllTaken(): boolean {
    return this.#built.size === 0;
  }

  #replace(map: CST.BlockMap): void {
    const built = this.#build(map);
    if (!built) return;
    map.items.length = 0;
    // The placeholder ends where the map did, since the library measures the next key's position from there.
    const scalar = Object.assign(map, { type: 'scalar', source: 'x', offset: built.end - 1 });
    this.#built.set(scalar as CST.Token, built);
  }
}
