import type { Duplex } from 'node:stream';
import { clearTimeout, setTimeout } from 'node:timers';
import type { Channel } from '../../state/channel.ts';
import type { WaitingList } from '../../state/deferred-requests.ts';

interface LongPoll {
  channel: Channel;
  scopeName: string | null;
  mock: string | undefined;
  waitMs: number;
  caller: Duplex;
}

/**
 * Lists the deferred requests again whenever there may be a new one, until there is one or the time is up. A reset or
 * the caller's leaving also ends the wait.
 */
export async function awaitDeferred(list: () => Promise<WaitingList>, poll: LongPoll): Promise<WaitingList> {
  const { channel, scopeName, mock, waitMs, caller } = poll;
  let isOver = caller.destroyed;
  let wake = (): void => {};
  const end = (): void => {
    isOver = true;
    wake();
  };
  const timer = setTimeout(end, waitMs + 1);
  caller.setMaxListeners(0).on('close', end);
  const stopWatching = channel.state.deferred.watch((id) => {
    if (id === undefined || mock === undefined || id === mock) wake();
  });
  const stopListening = channel.events.listen(scopeName, (event) => {
    if (event.type === 'reset' && event.what === 'all') end();
    else if (event.type === 'outage' || (event.type === 'mock' && event.id === mock)) wake();
  });
  try {
    for (;;) {
      // The promise exists before the list is read, so a request that comes in between is not missed.
      const changed = new Promise<void>((resolve) => {
        wake = resolve;
      });
      const found = await list();
      if (found.requests.length > 0 || isOver) return found;
      await changed;
      if (isOver) return found;
    }
  } finally {
    clearTimeout(timer);
    caller.off('close', end);
    stopWatching();
    stopListening();
  }
}
