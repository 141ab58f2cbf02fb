import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { ChangeSettingsBody, GetSettingsResult } from '../../client/generated.ts';
import { ApiError, messageOf } from '../api/call.ts';
import { useConnection } from '../state/use-connection.ts';
import { usePolling } from '../state/use-polling.ts';
import { Dialog } from '../widgets/dialog.tsx';
import { Field } from '../widgets/field.tsx';
import { PickerButton } from './picker-button.tsx';

const MODES: [GetSettingsResult['mode'], string][] = [
  ['mock', 'Requests that match no mock are refused.'],
  ['forward', 'They go to the real host.'],
  ['record', 'They go to the real host, and become mocks.'],
  ['bypass', 'All requests go to the real host. No mock is used.'],
];

function SettingsDialog({ settings, onClose }: { settings: GetSettingsResult; onClose(): void }): JSX.Element {
  const connection = useConnection();
  // Only the changed settings are sent, so that a scope keeps inheriting the rest.
  const [changes, setChanges] = useState<ChangeSettingsBody>({});
  const [failure, setFailure] = useState<unknown>();
  const { mode, forwardTo, unmatchedStatus, cors } = { ...settings, ...changes };
  const change = (more: ChangeSettingsBody): void => setChanges({ ...changes, ...more });
  const errorAt = (field: string): string | undefined =>
    failure instanceof ApiError ? failure.errors.find(({ pointer }) => pointer === `/${field}`)?.message : undefined;
  const apply = (): void =>
    void connection.change('settings', { method: 'PATCH', body: JSON.stringify(changes) }).then(onClose, setFailure);

  return (
    <Dialog
      title={`Settings of this ${connection.scope === null ? 'channel' : 'scope'}`}
      onClose={onClose}
      onSubmit={apply}
    >
      <div class="modes" role="radiogroup" aria-label="Mode">
        {MODES.map(([name, meaning]) => (
          <label class="choice">
            <input
              type="radio"
              name="mode"
              checked={mode === name}
              data-focus={mode === name || undefined}
              onChange={() => change({ mode: name })}
            />
            <b>{name}</b> <span class="faint">{meaning}</span>
          </label>
        ))}
      </div>
      <Field label="Forward to" error={errorAt('forwardTo')}>
        <input
          placeholder="The host that each request was addressed to"
          spellcheck={false}
          value={forwardTo ?? ''}
          onInput={({ currentTarget }) => change({ forwardTo: currentTarget.value.trim() || null })}
        />
      </Field>
      <Field label="Status of a miss" error={errorAt('unmatchedStatus')}>
        <input
          inputMode="numeric"
          value={unmatchedStatus || ''}
          onInput={({ currentTarget }) => change({ unmatchedStatus: Number(currentTarget.value) || 0 })}
        />
      </Field>
      <label class="choice">
        <input type="checkbox" checked={cors} onChange={() => change({ cors: !cors })} />
        Let pages of any origin call the mocks (CORS)
      </label>
      {failure !== undefined && !errorAt('forwardTo') && !errorAt('unmatchedStatus') && (
        <p class="note bad" role="alert">
          {messageOf(failure)}
        </p>
      )}
      <footer>
        <button type="button" onClick={onClose}>
          Cancel
        </button>
        <button type="submit" class="primary">
          Apply
        </button>
      </footer>
    </Dialog>
  );
}

export function ModeSwitch(): JSX.Element | null {
  const connection = useConnection();
  const [isOpen, setOpen] = useState(false);
  const { value: settings, isGone } = usePolling(() => connection.json<GetSettingsResult>('settings'));
  if (!settings || isGone) return null;
  return (
    <>
      <PickerButton
        label="Mode"
        value={settings.mode}
        isUnusual={settings.mode !== 'mock'}
        onClick={() => setOpen(true)}
      />
      {isOpen && <SettingsDialog settings={settings} onClose={() => setOpen(false)} />}
    </>
  );
}
