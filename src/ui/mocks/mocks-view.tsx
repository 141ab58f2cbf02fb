import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { useObservable } from '../state/observable.ts';
import { useConnection } from '../state/use-connection.ts';
import { useShortcuts } from '../state/use-shortcuts.ts';
import { formatJson } from '../text/json.ts';
import { plural, showCount } from '../text/units.ts';
import { askToConfirm } from '../widgets/confirm.tsx';
import { download } from '../widgets/download.ts';
import { FilterBox } from '../widgets/filter-box.tsx';
import { Icon } from '../widgets/icon.tsx';
import { IconButton } from '../widgets/icon-button.tsx';
import { toastError, toastSuccess } from '../widgets/toast.tsx';
import { openDraft } from './editing.ts';
import { ImportDialog } from './import-dialog.tsx';
import { MockTable } from './mock-table.tsx';
import { Scenarios } from './scenarios.tsx';
import { useMockPage } from './use-mock-page.ts';

/** A larger export is saved unformatted, since formatting it would freeze the page. */
const MAX_FORMATTED_BYTES = 2_000_000;

export function MocksView({ pending }: { pending: ReadonlySet<string> }): JSX.Element {
  const connection = useConnection();
  const { scope } = connection;
  const isAbsent = useObservable(connection.isAbsent);
  const [filter, setFilter] = useState('');
  const [isImporting, setImporting] = useState(false);
  const { mocks, total, page, pages, turnTo } = useMockPage(filter, pending);

  const create = (): void => void openDraft(connection, 'new-mock').catch(toastError);
  async function exportAll(): Promise<void> {
    const file = await (await connection.read('export')).blob();
    download('mocks.json', file.size > MAX_FORMATTED_BYTES ? file : `${formatJson(await file.text())}\n`);
  }
  async function reset(): Promise<void> {
    const detail =
      scope === null
        ? 'Its journal, its scopes, its settings and all its mocks but those from files are dropped. Tests that are running will notice.'
        : `The scope “${scope}” is dropped, with its mocks and its journal. The channel stays as it is.`;
    const title = `Reset the ${scope === null ? 'channel' : 'scope'}?`;
    if (!(await askToConfirm({ title, detail, action: 'Reset' }))) return;
    await connection.change('reset', { method: 'POST' });
    toastSuccess('Reset.');
  }
  useShortcuts({ n: create });

  return (
    <main class="mocks">
      <div class="toolbar">
        <FilterBox
          label="Filter mocks"
          placeholder={pages > 1 ? 'Filter this page, or give an id' : 'Filter: /users pending'}
          value={filter}
          onInput={setFilter}
        />
        <span class="gap" />
        <span class="actions">
          <button type="button" onClick={() => setImporting(true)}>
            Import
          </button>
          <button type="button" disabled={total === 0} onClick={() => exportAll().catch(toastError)}>
            Export
          </button>
          <button type="button" disabled={isAbsent} onClick={() => reset().catch(toastError)}>
            Reset
          </button>
          <button type="button" class="primary" title="New mock (N)" onClick={create}>
            <Icon name="plus" />
            New mock
          </button>
        </span>
      </div>
      <Scenarios />
      {mocks?.length ? (
        <div key={page} class="scroll">
          <MockTable mocks={mocks} pending={pending} />
        </div>
      ) : (
        <div class="empty">
          {mocks && total > 0 && <p>No mock {pages > 1 && 'on this page '}fits the filter.</p>}
          {mocks && total === 0 && (
            <div class="welcome">
              <h2>No mocks yet</h2>
              <p>Write one, draft one from a request that missed, or import WireMock, nock, HAR or OpenAPI files.</p>
            </div>
          )}
        </div>
      )}
      <footer class="statusbar">
        <span>{plural(total, 'mock')}</span>
        <span class="gap" />
        {pages > 1 && (
          <span class="pager">
            <IconButton
              icon="left"
              isSmall
              label="Previous page"
              disabled={page === 0}
              onClick={() => turnTo(page - 1)}
            />
            <input
              type="number"
              aria-label="Page"
              min={1}
              max={pages}
              value={page + 1}
              onInput={({ currentTarget }) =>
                currentTarget.value && currentTarget.validity.valid && turnTo(currentTarget.valueAsNumber - 1)
              }
            />
            of {showCount(pages)}
            <IconButton
              icon="right"
              isSmall
              label="Next page"
              disabled={page === pages - 1}
              onClick={() => turnTo(page + 1)}
            />
          </span>
        )}
      </footer>
      {isImporting && <ImportDialog onClose={() => setImporting(false)} />}
    </main>
  );
}
