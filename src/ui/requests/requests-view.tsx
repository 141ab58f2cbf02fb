import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { type Observable, useObservable } from '../state/observable.ts';
import { isSameRequest, MAX_MISSES, type Row } from '../state/rows.ts';
import { useConnection, useMockNames } from '../state/use-connection.ts';
import { useShortcuts } from '../state/use-shortcuts.ts';
import { plural, showCount } from '../text/units.ts';
import { askToConfirm } from '../widgets/confirm.tsx';
import { FilterBox } from '../widgets/filter-box.tsx';
import { Icon } from '../widgets/icon.tsx';
import { toastError } from '../widgets/toast.tsx';
import { filterRows } from './filter.ts';
import type { Channel } from './listener.ts';
import { RequestDetail } from './request-detail.tsx';
import { RequestList } from './request-list.tsx';
import { Welcome } from './welcome.tsx';

/** The user's choices in this view. The parent keeps them, so that they survive a switch to the mocks view. */
export interface Choices {
  filter?: string;
  onlyMisses?: boolean;
  selected?: Row;
  paused?: { rows: readonly Row[]; arrivals: number };
}

interface Props {
  choices: Observable<Choices>;
  channel: Channel | undefined;
  /** How many requests the server has counted. */
  total: number;
}

export function RequestsView({ choices, channel, total }: Props): JSX.Element {
  const connection = useConnection();
  const { log } = connection;
  const live = useObservable(log.rows);
  const isAbsent = useObservable(connection.isAbsent);
  const { filter = '', onlyMisses = false, selected, paused } = useObservable(choices);
  const choose = (changes: Choices): void => {
    choices.value = { ...choices.value, ...changes };
  };
  const all = paused?.rows ?? live;
  const nameOf = useMockNames();
  const rows = useMemo(() => filterRows(all ?? [], filter, onlyMisses, nameOf), [all, filter, onlyMisses, nameOf]);

  const togglePause = (): void => choose({ paused: paused ? undefined : { rows: live ?? [], arrivals: log.arrivals } });
  function close(): void {
    choose({ selected: undefined });
    // In a narrow window, the list has to be rendered again before it can receive the focus.
    queueMicrotask(() => document.querySelector<HTMLElement>('.rows')?.focus());
  }
  async function clear(): Promise<void> {
    const detail = 'Its requests and counts are deleted on the server, so tests can no longer verify them.';
    if (!(await askToConfirm({ title: 'Clear the journal?', detail, action: 'Clear' }))) return;
    await connection.change('requests', { method: 'DELETE' });
    choose({ selected: undefined, paused: undefined });
  }
  useShortcuts({ p: togglePause, m: () => choose({ onlyMisses: !onlyMisses }), ...(selected && { Escape: close }) });

  const loaded = all?.length ?? 0;
  return (
    <main class={selected ? 'requests open' : 'requests'}>
      <section class="journal" aria-label="Journal">
        <div class="toolbar">
          <FilterBox
            label="Filter requests"
            placeholder="Filter: POST /users 5xx -health"
            value={filter}
            onInput={(value) => choose({ filter: value })}
          />
          <button
            type="button"
            aria-pressed={onlyMisses}
            title="Show only misses (M)"
            onClick={() => choose({ onlyMisses: !onlyMisses })}
          >
            Misses
          </button>
          <span class="gap" />
          <button type="button" class={paused && 'on'} title="Pause or resume (P)" onClick={togglePause}>
            <Icon name={paused ? 'play' : 'pause'} />
            {paused ? 'Resume' : 'Pause'}
          </button>
          <button type="button" disabled={isAbsent} onClick={() => clear().catch(toastError)}>
            Clear
          </button>
        </div>
        {rows.length > 0 && (
          <RequestList rows={rows} selected={selected} onSelect={(row) => choose({ selected: row })} />
        )}
        {rows.length === 0 && (
          <div class="empty">
            {loaded > 0 && (
              <p>{filter ? 'No request fits the filter.' : 'No misses: every request here was answered.'}</p>
            )}
            {all?.length === 0 && <Welcome />}
          </div>
        )}
        <footer class="statusbar">
          <span>
            {rows.length < loaded && `${showCount(rows.length)} of `}
            {plural(loaded, 'request')}
            {!paused && loaded >= MAX_MISSES && total > loaded && `, the newest of ${showCount(total)}`}
          </span>
          {paused && <span class="warn">Paused, {showCount(log.arrivals - paused.arrivals)} new</span>}
        </footer>
      </section>
      {selected && (
        <RequestDetail
          key={`${selected.id} ${selected.time}`}
          row={live?.find((row) => isSameRequest(row, selected)) ?? selected}
          channel={channel}
          onClose={close}
        />
      )}
    </main>
  );
}
