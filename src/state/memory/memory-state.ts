import type { Channel } from '../channel.ts';
import type { State } from '../state.ts';
import { MemoryDeferredRequests } from './memory-deferred.ts';
import { MemoryRequest } from './memory-request.ts';

const DONE = Promise.resolve();

/** Keeps the state in the channel itself. Each change is made, or throws, before its function returns. */
export function memoryState(channel: Channel): State {
  return {
    deferred: new MemoryDeferredRequests(),
    beginRequest: (raw) => new MemoryRequest(channel, raw),
    refresh: () => DONE,
    assertWritable: () => DONE,
    saveScope: () => DONE,
    put(scope, mocks, isImport) {
      scope.put(mocks);
      if (isImport) scope.importCount += mocks.length;
      return DONE;
    },
    record(scope, id, extend) {
      const earlier = scope.store.get(id);
      const longer = extend(earlier);
      if (longer) scope.put([longer]);
      else if (earlier?.sequence) earlier.sequence.repeats++;
      return DONE;
    },
    delete: (scope, id) => Promise.resolve(scope.delete(id)),
    changeSettings(scope, changes) {
      scope.changeSettings(changes);
      return DONE;
    },
    setScenario(scope, name, state) {
      scope.usage.setState(name, state);
      return DONE;
    },
    deleteRequests(scope, select) {
      scope.deleteRequests(select?.().map(({ id }) => id));
      return DONE;
    },
    reset(name, dropsAll) {
      channel.reset(name, dropsAll);
      return DONE;
    },
    sweep() {
      for (const name of channel.sweep()) channel.drop(name);
    },
    hasLost: () => false,
  };
}
