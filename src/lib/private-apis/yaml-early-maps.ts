import type { CST, Parser } from 'yaml';
import type { Json } from '../json/value.ts';

// The YAML library keeps the tokens and nodes of a whole document, which take forty times as much memory as its text.
// So each large map is built as soon as it has been parsed, and a scalar stands for it among the tokens.

export interface Built {
  value: Json;
  /** What an alias of it would add to the document. */
  size: number;
}

export interface BuiltMap extends Built {
  /** The offset after its text. */
  end: number;
}

const MIN_CHARACTERS = 1024;

export class EarlyMaps {
  readonly #build: (map: CST.BlockMap) => BuiltMap | undefined;
  readonly #built = new Map<CST.Token, Built>();
  /** The maps that are still being parsed, the innermost last. */
  readonly #open: CST.BlockMap[] = [];
  /** Where the last anchor or alias ended. A map that holds one must be built in the order of the document. */
  #lastLink = -1;
  /** A tag or a directive can change how a map is read from outside it. */
  #isOff = false;

  constructor(build: (map: CST.BlockMap) => BuiltMap | undefined) {
    this.#build = build;
  }

  /** Call it after the parser has taken a lexeme. */
  update({ stack, offset }: Parser, lexeme: string): void {
    const [first] = lexeme;
    if (first === '&' || first === '*') this.#lastLink = offset;
    this.#isOff ||= first === '!' || first === '%';
    if (this.#isOff) return;
    for (let map = this.#open.at(-1); map && !stack.includes(map); map = this.#open.at(-1)) {
      this.#open.pop();
      // The root has left the parser with its document.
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
    // The scalar ends where the map did, since the library measures the next key from there.
    const scalar = Object.assign(map, { type: 'scalar', source: 'x', offset: built.end - 1 });
    this.#built.set(scalar as CST.Token, built);
  }
}
