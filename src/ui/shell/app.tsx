import type { JSX } from 'preact';
import { useEffect, useMemo } from 'preact/hooks';
import type { GetStatusResult, ListChannelsResult } from '../../client/generated.ts';
import { editing } from '../mocks/editing.ts';
import { MockEditor } from '../mocks/mock-editor.tsx';
import { MocksView } from '../mocks/mocks-view.tsx';
import { type Choices, RequestsView } from '../requests/requests-view.tsx';
import { Observable, useObservable } from '../state/observable.ts';
import { goTo, type PageLocation, pageLocation } from '../state/page-location.ts';
import { ConnectionContext, useConnection, useOwnConnection } from '../state/use-connection.ts';
import { usePolling } from '../state/use-polling.ts';
import { useShortcuts } from '../state/use-shortcuts.ts';
import { Confirmation } from '../widgets/confirm.tsx';
import { Toast } from '../widgets/toast.tsx';
import { Banner } from './banner.tsx';
import { TokenForm } from './token-form.tsx';
import { TopBar } from './top-bar.tsx';

function Dashboard({ view }: Pick<PageLocation, 'view'>): JSX.Element {
  const connection = useConnection();
  const opened = useObservable(editing);
  const choices = useMemo(() => new Observable<Choices>({}), []);
  const { value: channelList } = usePolling(() => connection.channelJson<ListChannelsResult>('channels'));
  const { value, isGone } = usePolling(() => connection.json<GetStatusResult>('status'));
  const status = isGone ? undefined : value;
  const pending = useMemo(() => new Set(status?.pending), [status]);
  const channel = channelList?.channels.find(({ name }) => name === channelList.current);

  useShortcuts({ 1: () => goTo({ view: 'requests' }), 2: () => goTo({ view: 'mocks' }) });
  useEffect(() => {
    const name = channelList && channelList.channels.length > 1 && channelList.current;
    document.title = [connection.scope, name, 'Mockport'].filter(Boolean).join(' · ');
  }, [channelList]);

  return (
    <>
      <TopBar view={view} channelList={channelList} status={status} />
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
  const { view, scope } = useObservable(pageLocation);
  const connection = useOwnConnection(scope);
  const state = useObservable(connection.state);
  // A change of scope closes the editor. Otherwise the Back button could get a mock saved in the wrong scope.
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
