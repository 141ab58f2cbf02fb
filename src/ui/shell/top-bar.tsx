import type { JSX } from 'preact';
import type { GetStatusResult, ListChannelsResult } from '../../client/generated.ts';
import { useObservable } from '../state/observable.ts';
import { linkTo, type PageLocation } from '../state/page-location.ts';
import { useConnection } from '../state/use-connection.ts';
import { plural, showCount } from '../text/units.ts';
import { ChannelPicker } from './channel-picker.tsx';
import { ModeSwitch } from './mode-switch.tsx';
import { ScopePicker } from './scope-picker.tsx';
import { ThemeButton } from './theme-button.tsx';

const STATES = { connecting: 'Connecting', live: 'Live', lost: 'Offline', locked: 'Locked' };

interface Props {
  view: PageLocation['view'];
  channelList: ListChannelsResult | undefined;
  status: GetStatusResult | undefined;
}

export function TopBar({ view, channelList, status }: Props): JSX.Element {
  const state = useObservable(useConnection().state);
  const { unmatched = 0, pending = [] } = status ?? {};
  return (
    <header class="top">
      <h1>
        <img src="/ui/icon.svg" alt="" width={20} height={20} />
        <span class="optional">Mockport</span>
      </h1>
      <nav aria-label="Views">
        <a href={linkTo({ view: 'requests' })} aria-current={view === 'requests' && 'page'}>
          Requests {unmatched > 0 && <span class="badge bad">{plural(unmatched, 'miss', 'misses')}</span>}
        </a>
        <a href={linkTo({ view: 'mocks' })} aria-current={view === 'mocks' && 'page'}>
          Mocks {pending.length > 0 && <span class="badge warn">{showCount(pending.length)} pending</span>}
        </a>
      </nav>
      <div class="pickers">
        {channelList && channelList.channels.length > 1 && <ChannelPicker {...channelList} />}
        <ScopePicker />
        <ModeSwitch />
      </div>
      <span class={`signal ${state}`} title={STATES[state]}>
        <span class="optional">{STATES[state]}</span>
      </span>
      <ThemeButton />
    </header>
  );
}
