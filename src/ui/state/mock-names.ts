import type { Mock } from '../../client/generated.ts';
import { isRandomId, labelOf } from '../mocks/label.ts';
import { Observable } from './observable.ts';

/** Stands for a mock that is still being loaded, or was deleted before it could be. */
const UNKNOWN = 'unnamed mock';
/** This is more than the rows that the page keeps, so the labels in use are never dropped over and over. */
const MAX_LABELS = 20_000;
/** A browser has six connections to a server, which the rest of the page needs too. */
const PARALLEL_LOADS = 3;

/** Gives the name to show for a mock's id. A random id is replaced by a label, for which the mock has to be loaded. */
export class MockNames {
  /** Incremented when labels have been loaded. */
  readonly version = new Observable(0);
  readonly #load: (id: string) => Promise<Mock>;
  readonly #labels = new Map<string, string>();
  readonly #wanted: string[] = [];
  #isLoading = false;

  constructor(load: (id: string) => Promise<Mock>) {
    this.#load = load;
  }

  /** Returns the name as far as it is known, and starts to load an unknown one. */
  of(id: string): string {
    if (!isRandomId(id)) return id;
    if (!this.#labels.has(id)) {
      this.#set(id, UNKNOWN);
      this.reload(id);
    }
    return this.#labels.get(id) as string;
  }

  /** Takes the label from a mock that the page has loaded anyway. */
  learn(mock: Mock): void {
    if (isRandomId(mock.id)) this.#set(mock.id, labelOf(mock));
  }

  /** Loads a label again, if it has been asked for. The old one stays if the mock is gone. */
  reload(id: string): void {
    if (!this.#labels.has(id)) return;
    this.#wanted.push(id);
    if (!this.#isLoading) void this.#loadWanted();
  }

  #set(id: string, label: string): void {
    if (this.#labels.size >= MAX_LABELS) this.#labels.clear();
    this.#labels.set(id, label);
  }

  /** The latest wishes go first, since they are for what is on the screen now. */
  async #loadWanted(): Promise<void> {
    this.#isLoading = true;
    while (this.#wanted.length > 0) {
      const ids = this.#wanted.splice(-PARALLEL_LOADS);
      await Promise.allSettled(ids.map(async (id) => this.learn(await this.#load(id))));
      this.version.value++;
    }
    this.#isLoading = false;
  }
}
