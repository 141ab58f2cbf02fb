import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { ImportMocksResult } from '../../client/generated.ts';
import { messageOf, warningOf } from '../api/call.ts';
import { useConnection } from '../state/use-connection.ts';
import { plural } from '../text/units.ts';
import { Dialog } from '../widgets/dialog.tsx';
import { Field } from '../widgets/field.tsx';
import { toastSuccess } from '../widgets/toast.tsx';

const SKIPPED_SHOWN = 100;

function isYaml(source: File | string): boolean {
  return typeof source === 'string' ? !/^\s*[[{/]/.test(source) : /\.ya?ml$/i.test(source.name);
}

function Skipped({ result: { imported, skipped } }: { result: ImportMocksResult }): JSX.Element {
  return (
    <>
      <p>
        Imported {plural(imported, 'mock')}, and left out {plural(skipped.length, 'entry', 'entries')}:
      </p>
      <ul class="note warn errors">
        {skipped.slice(0, SKIPPED_SHOWN).map(({ entry, pointer, message }) => (
          <li>
            {entry} <code>{pointer}</code> {message}
          </li>
        ))}
      </ul>
    </>
  );
}

export function ImportDialog({ onClose }: { onClose(): void }): JSX.Element {
  const connection = useConnection();
  const [file, setFile] = useState<File>();
  const [text, setText] = useState('');
  const [skips, setSkips] = useState(false);
  const [isBusy, setBusy] = useState(false);
  const [error, setError] = useState<string>();
  const [partial, setPartial] = useState<ImportMocksResult>();
  const isReady = !isBusy && (file !== undefined || text.trim() !== '');

  async function send(): Promise<void> {
    const body = file ?? text;
    const contentType = isYaml(body) ? 'application/yaml' : 'application/json';
    const response = await connection.change(`import${skips ? '?skipUnsupported=true' : ''}`, {
      method: 'POST',
      body,
      contentType,
    });
    const result: ImportMocksResult = await response.json();
    toastSuccess(`Imported ${plural(result.imported, 'mock')}.`, warningOf(response));
    if (result.skipped.length > 0) setPartial(result);
    else onClose();
  }
  function submit(): void {
    if (!isReady) return;
    setBusy(true);
    send()
      .catch((failure: unknown) => setError(messageOf(failure)))
      .finally(() => setBusy(false));
  }

  if (partial) {
    return (
      <Dialog key="done" title="Imported in part" onClose={onClose}>
        <Skipped result={partial} />
      </Dialog>
    );
  }
  return (
    <Dialog title="Import mocks" isWide onClose={onClose} onSubmit={submit}>
      <p class="faint">
        Native mocks, WireMock mappings, nock fixtures, a HAR or an OpenAPI description, as JSON or YAML. Each replaces
        the mock that has its id.
      </p>
      <Field label="A file">
        <input type="file" data-focus onChange={({ currentTarget }) => setFile(currentTarget.files?.[0])} />
      </Field>
      <Field label="Or its text">
        <textarea
          class="mono"
          rows={9}
          spellcheck={false}
          disabled={file !== undefined}
          value={text}
          onInput={({ currentTarget }) => setText(currentTarget.value)}
        />
      </Field>
      <label class="choice">
        <input type="checkbox" checked={skips} onChange={() => setSkips(!skips)} />
        Leave out the entries that cannot be reproduced
      </label>
      {error && (
        <p class="note bad errors lines-kept" role="alert">
          {error}
        </p>
      )}
      <footer>
        <button type="button" onClick={onClose}>
          Cancel
        </button>
        <button type="submit" class="primary" disabled={!isReady}>
          Import
        </button>
      </footer>
    </Dialog>
  );
}
