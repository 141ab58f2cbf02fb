import type { CompileOptions, Mock } from './mock.ts';
import type { Settings } from './settings.ts';
import type { MockStore } from './store.ts';
import type { Usage } from './usage.ts';

/** The mocks that a scope can see, and how they have been used. Matching and explaining need no more of a scope. */
export interface MockSet {
  /** The scope's name, or `null` for the channel itself. */
  readonly name: string | null;
  /** The scope's own mocks. */
  readonly store: MockStore;
  /** The channel's mocks, which a named scope inherits. */
  readonly inheritedStore: MockStore | undefined;
  /** The scope's own store, then the inherited one. */
  readonly stores: MockStore[];
  readonly usage: Usage;
  readonly settings: Settings;
  readonly compileOptions: CompileOptions;
  /** Finds the scope's own mock with this id, or else the channel's. */
  find(id: string): Mock | undefined;
  /** Lists the scope's own mocks that still wait for calls. A test need not use the mocks that all tests share. */
  pending(): Mock[];
}
