import type { JSX } from 'preact';
import { useEffect, useMemo } from 'preact/hooks';
import type { GetStatusResult, ListChannelsResult } from '../../client/generated.ts';
import { editing } from '../mocks/editing.ts';
import { MockEditor } from '../mocks/mock-editor.tsx';
import { MocksView } from '../mocks/mocks-view.tsx';
import { type Choices, RequestsView } from '../requests/requests-view.tsx';
import { goTo, type Place, place } from '../state/place.ts';
import { ConnectionContext, useConnection, useOwnConnection } from '../state/use-connection.ts';
import { useLive } from '../state/use-live.ts';
import { useShortcuts } from '../state/use-shortcuts.ts';
import { useWatched, Watched } from '../state/watched.ts';
import { Confirmation } from '../widgets/confirm.tsx';
import { Toast } from '../widgets/toast.tsx';
import { Banner } from './banner.tsx';
import { TokenForm } from './token-form.tsx';
import { TopBar } from './top-bar.tsx';

function Dashboard({ view }: Pick<Place, 'view'>): JSX.Element {
  const connection = useConnection();
  const opened = useWatched(editing);
  const choices = useMemo(() => new Watched<Choices>({}), []);
  const { value: ports } = useLive(() => connection.channelJson<ListChannelsResult>('channels'));
  const { value, isGone } = useLive(() => connection.json<GetStatusResult>('status'));
  const status = isGone ? undefined : value;
  const pending = useMemo(() => new Set(status?.pending), [status]);
  const channel = ports?.channels.find(({ name }) => name === ports.current);

  useShortcuts({ 1: () => goTo({ view: 'requests' }), 2: () => goTo({ view: 'mocks' }) });
  useEffect(() => {
    const name = ports && ports.channels.length > 1 && ports.current;
    document.title = [connection.scope, name, 'Mockport'].filter(Boolean).join(' · ');
  }, [ports]);

  return (
    <>
      <TopBar view={view} ports={ports} status={status} />
      <Banner />
      {view === 'mocks' ? (
        <MocksView pending={pending} />
      ) : (
        <RequestsView choices={choices} channel={channel} total={status?.requests ?? 0} />
      )}
      {opened && <MockEditor key={opened.id} opened={opened} />}
    </>
  );
}

export function App(): JSX.Element {
  const { view, scope } = useWatched(place);
  const connection = useOwnConnection(scope);
  const state = useWatched(connection.state);
  // Or the browser's Back could have a mock saved in another scope than it came from.
  useEffect(() => {
    editing.value = undefined;
  }, [scope]);
  return (
    <ConnectionContext.Provider value={connection}>
      {state === 'locked' ? <TokenForm /> : <Dashboard key={scope ?? ''} view={view} />}
      <Confirmation />
      <Toast />
    </ConnectionContext.Provider>
  );
}
