/** Names that the user has listed. They fit in any letter case, and at any depth of a name such as `user[pin]`. */
export class FieldNames {
  readonly #names: ReadonlySet<string>;

  constructor(names: readonly string[] = []) {
    this.#names = new Set(names.map((name) => name.toLowerCase()));
  }

  has(name: string): boolean {
    if (this.#names.size === 0) return false;
    const whole = name.toLowerCase();
    // The colon is for the prefix of an XML name.
    return this.#names.has(whole) || whole.split(/[[\].:]/).some((step) => this.#names.has(step));
  }
}
