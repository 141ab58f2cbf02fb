import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { Problem } from '../../client/generated.ts';
import { ApiError, messageOf, warningOf } from '../api/call.ts';
import { useConnection } from '../state/use-connection.ts';
import { askToConfirm } from '../widgets/confirm.tsx';
import { Dialog } from '../widgets/dialog.tsx';
import { Field } from '../widgets/field.tsx';
import { JsonEditor } from '../widgets/json-editor.tsx';
import { toastSuccess } from '../widgets/toast.tsx';
import { deleteMock, type EditedMock, editing, findMock, routeOf } from './editing.ts';
import { isRandomId } from './label.ts';

interface FormErrors {
  id?: string;
  fields?: Problem['errors'];
  other?: string;
}

const NO_ERRORS: Problem['errors'] = [];
const NOTES: Record<EditedMock['kind'], string> = {
  new: 'JSON, with comments if you like.',
  own: 'A saved mock counts as new: its calls start again at 0.',
  inherited: 'This is the channel’s mock. Saving gives this scope a copy of its own.',
};

function close(): void {
  editing.value = undefined;
}

/** The dialog that edits a mock. It sends the text exactly as typed, so that no field and no digit is lost. */
export function MockEditor({ opened }: { opened: EditedMock }): JSX.Element {
  const connection = useConnection();
  const [id, setId] = useState(opened.id);
  const [text, setText] = useState(opened.text);
  const [failure, setFailure] = useState<FormErrors>({});
  const isSaving = useRef(false);
  const { kind } = opened;

  function fail(error: unknown): void {
    const fields = error instanceof ApiError ? error.errors : [];
    setFailure(fields.length > 0 ? { fields } : { other: messageOf(error) });
  }
  async function mayReplace(): Promise<boolean> {
    const existing = kind === 'new' ? await findMock(connection, id) : undefined;
    if (!existing || existing.inherited) return true;
    return askToConfirm({ title: 'Replace the mock?', detail: `There is a mock “${id}” already.`, action: 'Replace' });
  }
  async function save(): Promise<void> {
    if (id === '') return setFailure({ id: 'A mock needs an id.' });
    if (isSaving.current) return;
    isSaving.current = true;
    try {
      if (!(await mayReplace())) return;
      const response = await connection.change(routeOf(id), { method: 'PUT', body: text });
      toastSuccess(isRandomId(id) ? 'Saved.' : `Saved “${id}”.`, warningOf(response));
      close();
    } catch (error) {
      fail(error);
    } finally {
      isSaving.current = false;
    }
  }
  async function leave(): Promise<void> {
    const question = { title: 'Discard your changes?', detail: 'They have not been saved.', action: 'Discard' };
    if (text === opened.text || (await askToConfirm(question))) close();
  }
  function edit(value: string): void {
    setText(value);
    setFailure({});
  }

  return (
    <Dialog title={kind === 'new' ? 'New mock' : 'Edit mock'} isWide onClose={leave} onSubmit={save}>
      <Field label="Id" error={failure.id}>
        <input
          class="mono"
          maxLength={1024}
          spellcheck={false}
          readOnly={kind !== 'new'}
          value={id}
          onInput={({ currentTarget }) => setId(currentTarget.value)}
        />
      </Field>
      <JsonEditor label="Definition" text={text} errors={failure.fields ?? NO_ERRORS} onInput={edit} />
      {failure.other && (
        <p class="note bad" role="alert">
          {failure.other}
        </p>
      )}
      <p class="faint">{NOTES[kind]}</p>
      <footer>
        {kind === 'own' && (
          <button
            type="button"
            class="quiet bad"
            onClick={() => deleteMock(connection, id).then((isGone) => isGone && close(), fail)}
          >
            Delete
          </button>
        )}
        <span class="gap" />
        <button type="button" onClick={leave}>
          Cancel
        </button>
        <button type="submit" class="primary" title="Ctrl+Enter">
          Save
        </button>
      </footer>
    </Dialog>
  );
}
