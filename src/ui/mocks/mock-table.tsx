import type { JSX } from 'preact';
import type { Mock } from '../../client/generated.ts';
import { useConnection, useMockNames } from '../state/use-connection.ts';
import { showCount } from '../text/units.ts';
import { IconButton } from '../widgets/icon-button.tsx';
import { toastError } from '../widgets/toast.tsx';
import { deleteMock } from './editing.ts';
import { MockLink } from './mock-link.tsx';
import { type StateLabel, showAnswer, showMatch, statesOf } from './summary.ts';

const TONES: Partial<Record<StateLabel, string>> = { pending: 'warn', done: 'good', expired: 'bad', shadowed: 'bad' };

function MockRow({ mock, pending }: { mock: Mock; pending: ReadonlySet<string> }): JSX.Element {
  const connection = useConnection();
  const { id, definition, calls, inherited, shadowedBy } = mock;
  const { times, scenario, description, priority } = definition;
  const nameOf = useMockNames();
  const winner = shadowedBy && nameOf(shadowedBy);
  const match = showMatch(definition);
  const notes = [
    scenario && `${scenario.name}: ${scenario.state ?? 'any state'}${scenario.next ? ` → ${scenario.next}` : ''}`,
    priority && `priority ${priority}`,
    description,
  ].filter(Boolean);
  return (
    <tr>
      <th scope="row">
        <MockLink id={id} />
      </th>
      <td class="match" title={[match, ...notes].join('\n')}>
        <code>{match}</code> <span class="faint">{notes.join(' · ')}</span>
      </td>
      <td class="answer mono">{showAnswer(definition)}</td>
      <td class="calls mono">
        {showCount(calls)}
        {times !== undefined && <span class="faint"> / {showCount(times)}</span>}
      </td>
      <td class="states">
        {statesOf(mock, pending).map((state) => (
          <span
            class={`badge ${TONES[state] ?? ''}`}
            title={state === 'shadowed' ? `${winner} always wins` : undefined}
          >
            {state === 'shadowed' ? `shadowed by ${winner}` : state}
          </span>
        ))}
        {inherited && <span class="badge info">inherited</span>}
      </td>
      <td class="remove">
        {!inherited && (
          <IconButton
            icon="trash"
            isSmall
            label={`Delete ${nameOf(id)}`}
            onClick={() => deleteMock(connection, id).catch(toastError)}
          />
        )}
      </td>
    </tr>
  );
}

export function MockTable({ mocks, pending }: { mocks: Mock[]; pending: ReadonlySet<string> }): JSX.Element {
  return (
    <table aria-label="Mocks">
      <thead>
        <tr>
          <th class="id">Id</th>
          <th class="match">Matches</th>
          <th class="answer">Answers</th>
          <th class="calls">Calls</th>
          <th class="states">State</th>
          <td class="remove" />
        </tr>
      </thead>
      <tbody>
        {mocks.map((mock) => (
          <MockRow key={`${mock.inherited} ${mock.id}`} mock={mock} pending={pending} />
        ))}
      </tbody>
    </table>
  );
}
