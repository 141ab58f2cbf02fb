import { Ring } from '../journal/ring.ts';
import type { Toolkit } from './mock.ts';
import { Scope } from './scope.ts';
import type { Settings } from './settings.ts';

export interface ChannelOptions {
  settings: Settings;
  journalSize: number;
  seed: string | undefined;
  toolkit: Toolkit;
}

/** Stands in for one third party. Channels share nothing. */
export class Channel {
  readonly name: string;
  readonly scope: Scope;

  constructor(name: string, { journalSize, ...options }: ChannelOptions) {
    this.name = name;
    this.scope = new Scope({ ...options, channelName: name, ring: new Ring(journalSize) });
  }

  reset(): void {
    this.scope.clear();
  }
}
