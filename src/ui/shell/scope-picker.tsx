import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { ListScopesResult } from '../../client/generated.ts';
import { goTo, isScopeName, linkTo } from '../state/page-location.ts';
import { useConnection } from '../state/use-connection.ts';
import { usePolling } from '../state/use-polling.ts';
import { plural, showCount } from '../text/units.ts';
import { Dialog } from '../widgets/dialog.tsx';
import { PickerButton } from './picker-button.tsx';

type Scopes = ListScopesResult['scopes'];

const MAX_LISTED = 100;

function ScopeList({ scopes, onClose }: { scopes: Scopes; onClose(): void }): JSX.Element {
  const { scope: current } = useConnection();
  const [search, setSearch] = useState('');
  // Scopes with misses come first, since users usually look for those, and then the newest.
  const found = scopes
    .filter(({ name }) => name.toLowerCase().includes(search.toLowerCase()))
    .sort((a, b) => Math.sign(b.unmatched) - Math.sign(a.unmatched) || b.id - a.id);
  const isKnown = scopes.some(({ name }) => name === search);
  function goToFirst(): void {
    const name = isKnown ? search : (found[0]?.name ?? search);
    goTo({ scope: search !== '' && isScopeName(name) ? name : current });
    onClose();
  }
  const option = (scope: string | null, about: JSX.Element): JSX.Element => (
    <li key={scope ?? ''}>
      <a href={linkTo({ scope })} aria-current={scope === current} onClick={onClose}>
        <b>{scope ?? 'No scope'}</b>
        {about}
      </a>
    </li>
  );
  return (
    <Dialog title="Scopes" onClose={onClose} onSubmit={goToFirst}>
      <input
        type="search"
        aria-label="Find a scope"
        placeholder="Find a scope"
        data-focus
        value={search}
        onInput={({ currentTarget }) => setSearch(currentTarget.value)}
      />
      <ul class="options">
        {search === '' && option(null, <span class="faint">the channel itself</span>)}
        {found.slice(0, MAX_LISTED).map(({ name, requests, unmatched, mocks }) =>
          option(
            name,
            <>
              {unmatched > 0 && <span class="badge bad">{plural(unmatched, 'miss', 'misses')}</span>}
              <span class="faint">
                {plural(requests, 'request')}, {plural(mocks, 'mock')}
              </span>
            </>,
          ),
        )}
        {isScopeName(search) && !isKnown && option(search, <span class="faint">wait for it to be made</span>)}
      </ul>
      {found.length > MAX_LISTED && <p class="faint">and {showCount(found.length - MAX_LISTED)} more</p>}
      {scopes.length === 0 && (
        <p class="faint">A scope keeps one test’s mocks and requests apart. This channel has none now.</p>
      )}
    </Dialog>
  );
}

export function ScopePicker(): JSX.Element {
  const connection = useConnection();
  const { scope } = connection;
  const [isOpen, setOpen] = useState(false);
  const { scopes = [] } = usePolling(() => connection.channelJson<ListScopesResult>('scopes'), isOpen).value ?? {};
  const failing = scopes.filter(({ name, unmatched }) => unmatched > 0 && name !== scope).length;
  return (
    <>
      <PickerButton label="Scope" value={scope ?? 'none'} isUnusual={scope !== null} onClick={() => setOpen(true)}>
        {failing > 0 && (
          <span class="badge bad" title={plural(failing, 'other scope has misses', 'other scopes have misses')}>
            {showCount(failing)}
          </span>
        )}
      </PickerButton>
      {isOpen && <ScopeList scopes={scopes} onClose={() => setOpen(false)} />}
    </>
  );
}
