import type { JSX } from 'preact';
import type { ListScenariosResult } from '../../client/generated.ts';
import { segment, warningOf } from '../api/call.ts';
import { useConnection } from '../state/use-connection.ts';
import { usePolling } from '../state/use-polling.ts';
import { showCount } from '../text/units.ts';
import { toastError, toastSuccess } from '../widgets/toast.tsx';

const MAX_SHOWN = 100;

export function Scenarios(): JSX.Element | null {
  const connection = useConnection();
  const { value, isGone } = usePolling(() => connection.json<ListScenariosResult>('scenarios'));
  if (!value?.scenarios.length || isGone) return null;
  const { scenarios } = value;

  async function move(name: string, state: string): Promise<void> {
    const response = await connection.change(`scenarios/${segment(name)}`, {
      method: 'PUT',
      body: JSON.stringify({ state }),
    });
    toastSuccess(`“${name}” is now in the state “${state}”.`, warningOf(response));
  }

  return (
    <section class="scenarios" aria-label="Scenarios">
      <h3>Scenarios</h3>
      {scenarios.slice(0, MAX_SHOWN).map(({ name, state, states }) => (
        <label key={name}>
          <code>{name}</code>
          <select value={state} onChange={({ currentTarget }) => move(name, currentTarget.value).catch(toastError)}>
            {[...new Set(['start', ...states, state])].map((option) => (
              <option value={option}>{option}</option>
            ))}
          </select>
        </label>
      ))}
      {scenarios.length > MAX_SHOWN && <span class="faint">and {showCount(scenarios.length - MAX_SHOWN)} more</span>}
    </section>
  );
}
