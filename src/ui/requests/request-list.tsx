import type { JSX } from 'preact';
import { isSameRequest, type Row } from '../state/rows.ts';
import { useMockNames } from '../state/use-connection.ts';
import { useShortcuts } from '../state/use-shortcuts.ts';
import { showDuration, showTime } from '../text/units.ts';
import { Status } from './status.tsx';
import { useVisibleRows } from './use-visible-rows.ts';

const STEPS: Record<string, number> = {
  ArrowDown: 1,
  ArrowUp: -1,
  Enter: 0,
  PageDown: 15,
  PageUp: -15,
  End: Number.POSITIVE_INFINITY,
  Home: Number.NEGATIVE_INFINITY,
};

interface Props {
  rows: readonly Row[];
  selected: Row | undefined;
  onSelect(row: Row): void;
}

function Cells({ row }: { row: Row }): JSX.Element {
  const { time, method, target, mock, answeredBy, isMiss, isPending, isWaiting, fault, durationMs } = row;
  const nameOf = useMockNames();
  const by = mock === null ? answeredBy : nameOf(mock);
  return (
    <>
      <span class="time">{showTime(time)}</span>
      <span class="method">{method}</span>
      <span class="target" title={target}>
        {target}
      </span>
      <Status row={row} />
      <span class={mock === null ? 'mock faint' : 'mock'} title={by}>
        {isMiss ? <span class="badge bad">no match</span> : by}
      </span>
      <span
        class={fault || isWaiting ? 'duration warn' : 'duration'}
        title={isWaiting ? 'Waiting for the test' : undefined}
      >
        {isWaiting ? 'waiting' : isPending ? 'pending' : (fault ?? showDuration(durationMs))}
      </span>
    </>
  );
}

export function RequestList({ rows, selected, onSelect }: Props): JSX.Element {
  const { ref, visible, height, offset, measure, reveal } = useVisibleRows(rows);
  function move(step: number): void {
    const from = rows.findIndex((row) => isSameRequest(row, selected));
    const index = Math.max(0, Math.min(rows.length - 1, from + step));
    reveal(index);
    onSelect(rows[index] as Row);
  }
  function onKeyDown(event: KeyboardEvent): void {
    const step = STEPS[event.key];
    if (step === undefined || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    move(step);
  }
  useShortcuts({ j: () => move(1), k: () => move(-1) });
  const active = visible.find((row) => isSameRequest(row, selected));
  return (
    <>
      <div class="request columns" aria-hidden="true">
        <span class="time">Time</span>
        <span>Method</span>
        <span>Path</span>
        <span>Status</span>
        <span class="mock">Mock</span>
        <span class="duration">Duration</span>
      </div>
      <div
        ref={ref}
        class="rows"
        role="listbox"
        aria-label="Requests"
        aria-activedescendant={active && `request-${active.id}`}
        tabIndex={0}
        onScroll={measure}
        onKeyDown={onKeyDown}
      >
        <div style={{ height: `${height}px`, paddingTop: `${offset}px` }}>
          {visible.map((row) => (
            // biome-ignore lint/a11y/useFocusableInteractive: the list holds the focus, since scrolling replaces its rows
            <div
              key={row.id}
              id={`request-${row.id}`}
              role="option"
              aria-selected={row === active}
              class={row.isMiss ? 'request miss' : 'request'}
              // This does not wait for the click, since new rows may move another row under the pointer by then.
              onMouseDown={({ button }) => button === 0 && onSelect(row)}
            >
              <Cells row={row} />
            </div>
          ))}
        </div>
      </div>
    </>
  );
}
