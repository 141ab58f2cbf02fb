import { useLayoutEffect, useState } from 'preact/hooks';

/** A value that components can subscribe to, with `useObservable`. */
export class Observable<T> {
  #value: T;
  readonly #listeners = new Set<() => void>();

  constructor(value: T) {
    this.#value = value;
  }

  get value(): T {
    return this.#value;
  }

  set value(value: T) {
    if (value === this.#value) return;
    this.#value = value;
    for (const listener of this.#listeners) listener();
  }

  /** Returns a function that unsubscribes the listener. */
  subscribe(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }
}

export function useObservable<T>(observable: Observable<T>): T {
  const [, setSeen] = useState(() => observable.value);
  useLayoutEffect(() => {
    const update = (): void => setSeen(() => observable.value);
    update();
    return observable.subscribe(update);
  }, [observable]);
  return observable.value;
}
