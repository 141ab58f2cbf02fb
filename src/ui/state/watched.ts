import { useLayoutEffect, useState } from 'preact/hooks';

/** A value that components can follow. */
export class Watched<T> {
  #value: T;
  readonly #watchers = new Set<() => void>();

  constructor(value: T) {
    this.#value = value;
  }

  get value(): T {
    return this.#value;
  }

  set value(value: T) {
    if (value === this.#value) return;
    this.#value = value;
    for (const watcher of this.#watchers) watcher();
  }

  /** Returns the function that ends it. */
  watch(watcher: () => void): () => void {
    this.#watchers.add(watcher);
    return () => void this.#watchers.delete(watcher);
  }
}

export function useWatched<T>(watched: Watched<T>): T {
  const [, setSeen] = useState(() => watched.value);
  useLayoutEffect(() => {
    const see = (): void => setSeen(() => watched.value);
    see();
    return watched.watch(see);
  }, [watched]);
  return watched.value;
}
