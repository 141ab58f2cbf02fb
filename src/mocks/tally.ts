/** Counts how many mocks mention each name, so that the names in use are known without reading all mocks. */
export class Tally {
  readonly #counts = new Map<string, number>();

  add(name: string, change: number): void {
    const count = (this.#counts.get(name) ?? 0) + change;
    if (count === 0) this.#counts.delete(name);
    else this.#counts.set(name, count);
  }

  get names(): string[] {
    return [...this.#counts.keys()];
  }

  get isEmpty(): boolean {
    return this.#counts.size === 0;
  }
}
