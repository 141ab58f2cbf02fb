import { quote } from './quote.ts';

/** Consumes a text from left to right, for small parsers. Every pattern passed to it must begin with `^`. */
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

  /** Consumes and returns the pattern's match, if the remaining text starts with one. */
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
