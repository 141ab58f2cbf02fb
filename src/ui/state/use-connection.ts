import { createContext } from 'preact';
import { useContext, useEffect, useMemo } from 'preact/hooks';
import { Connection } from './connection.ts';
import { useObservable } from './observable.ts';

export const ConnectionContext = createContext<Connection | undefined>(undefined);

export const useConnection = (): Connection => useContext(ConnectionContext) as Connection;

/** Returns a function that gives the name to show for a mock's id. The function changes when more names are known. */
export function useMockNames(): (id: string) => string {
  const { mockNames } = useConnection();
  const version = useObservable(mockNames.version);
  return useMemo(() => (id) => mockNames.of(id), [mockNames, version]);
}

/** How long a hidden tab stays connected. This is long enough to run a test in another window. */
const HIDDEN_MS = 60_000;

/** Opens a connection. A hidden tab closes it, as it keeps a scope alive and uses one of the browser's six sockets. */
export function useOwnConnection(scope: string | null): Connection {
  const connection = useMemo(() => new Connection(scope), [scope]);
  useEffect(() => {
    let timer: number | undefined;
    let isOpen = false;
    const close = (): void => {
      isOpen = false;
      connection.close();
    };
    const follow = (): void => {
      window.clearTimeout(timer);
      if (!isOpen) connection.open();
      isOpen = true;
      if (document.hidden) timer = window.setTimeout(close, HIDDEN_MS);
    };
    follow();
    document.addEventListener('visibilitychange', follow);
    return () => {
      document.removeEventListener('visibilitychange', follow);
      window.clearTimeout(timer);
      close();
    };
  }, [connection]);
  return connection;
}
