import { Scope } from './scope.ts';
import type { Settings } from './settings.ts';

/** Stands in for one third party. Channels share nothing. */
export class Channel {
  readonly name: string;
  readonly scope: Scope;
  settings: Settings;
  readonly #startUpSettings: Settings;

  constructor(name: string, settings: Settings, journalSize: number) {
    this.name = name;
    this.scope = new Scope(journalSize);
    this.settings = settings;
    this.#startUpSettings = settings;
  }

  reset(): void {
    this.scope.clear();
    this.settings = this.#startUpSettings;
  }
}
