import { quote } from './quote.ts';

/** Reads a text from its start, for small parsers. Every pattern given to it must begin with `^`. */
export class Scanner {
  #rest: string;

  constructor(text: string) {
    this.#rest = text;
  }

  get rest(): string {
    return this.#rest;
  }

  sees(pattern: RegExp): boolean {
    return pattern.test(this.#rest);
  }

  /** Moves past a match, if one comes next. */
  take(pattern: RegExp): RegExpExecArray | undefined {
    const found = pattern.exec(this.#rest);
    if (found) this.#rest = this.#rest.slice(found[0].length);
    return found ?? undefined;
  }

  need(pattern: RegExp): RegExpExecArray {
    return this.take(pattern) ?? this.refuse();
  }

  needEnd(): void {
    if (this.#rest !== '') this.refuse();
  }

  refuse(): never {
    throw new SyntaxError(this.#rest === '' ? 'it ends too soon' : `it cannot be read from ${quote(this.#rest)} on`);
  }
}
