import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { isSameRequest, MAX_MISSES, type Row } from '../state/rows.ts';
import { useConnection } from '../state/use-connection.ts';
import { useShortcuts } from '../state/use-shortcuts.ts';
import { useWatched, type Watched } from '../state/watched.ts';
import { plural, showCount } from '../text/units.ts';
import { ask } from '../widgets/confirm.tsx';
import { FilterBox } from '../widgets/filter-box.tsx';
import { Icon } from '../widgets/icon.tsx';
import { tellError } from '../widgets/toast.tsx';
import type { Channel } from './entrance.ts';
import { filterRows } from './filter.ts';
import { RequestDetail } from './request-detail.tsx';
import { RequestList } from './request-list.tsx';
import { Welcome } from './welcome.tsx';

/** What the user has chosen here. It outlasts a visit to the mocks. */
export interface Choices {
  filter?: string;
  onlyMisses?: boolean;
  selected?: Row;
  paused?: { rows: readonly Row[]; arrivals: number };
}

interface Props {
  choices: Watched<Choices>;
  channel: Channel | undefined;
  /** How many requests the server has counted. */
  total: number;
}

export function RequestsView({ choices, channel, total }: Props): JSX.Element {
  const connection = useConnection();
  const { log } = connection;
  const live = useWatched(log.rows);
  const isAbsent = useWatched(connection.isAbsent);
  const { filter = '', onlyMisses = false, selected, paused } = useWatched(choices);
  const choose = (changes: Choices): void => {
    choices.value = { ...choices.value, ...changes };
  };
  const all = paused?.rows ?? live;
  const rows = useMemo(() => filterRows(all ?? [], filter, onlyMisses), [all, filter, onlyMisses]);

  const togglePause = (): void => choose({ paused: paused ? undefined : { rows: live ?? [], arrivals: log.arrivals } });
  function close(): void {
    choose({ selected: undefined });
    // In a narrow window the list has to be drawn again before it can take the focus.
    queueMicrotask(() => document.querySelector<HTMLElement>('.rows')?.focus());
  }
  async function clear(): Promise<void> {
    const detail = 'Its requests and counts are deleted on the server, so tests can no longer verify them.';
    if (!(await ask({ title: 'Clear the journal?', detail, action: 'Clear' }))) return;
    await connection.change('requests', { method: 'DELETE' });
    choose({ selected: undefined, paused: undefined });
  }
  useShortcuts({ p: togglePause, m: () => choose({ onlyMisses: !onlyMisses }), ...(selected && { Escape: close }) });

  const held = all?.length ?? 0;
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
          <button type="button" disabled={isAbsent} onClick={() => clear().catch(tellError)}>
            Clear
          </button>
        </div>
        {rows.length > 0 && (
          <RequestList rows={rows} selected={selected} onSelect={(row) => choose({ selected: row })} />
        )}
        {rows.length === 0 && (
          <div class="empty">
            {held > 0 && (
              <p>{filter ? 'No request fits the filter.' : 'No misses: every request here was answered.'}</p>
            )}
            {all?.length === 0 && <Welcome />}
          </div>
        )}
        <footer class="statusbar">
          <span>
            {rows.length < held && `${showCount(rows.length)} of `}
            {plural(held, 'request')}
            {!paused && held >= MAX_MISSES && total > held && `, the newest of ${showCount(total)}`}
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
