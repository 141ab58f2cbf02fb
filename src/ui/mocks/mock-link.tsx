import type { JSX } from 'preact';
import { isNotFound } from '../api/call.ts';
import { useConnection, useMockNames } from '../state/use-connection.ts';
import { toastError } from '../widgets/toast.tsx';
import { openMock } from './editing.ts';

/** Shows a mock's name as a link that opens the mock in the editor. */
export function MockLink({ id }: { id: string }): JSX.Element {
  const connection = useConnection();
  const name = useMockNames()(id);
  const fail = (error: unknown): void => toastError(isNotFound(error) ? `The mock “${name}” no longer exists.` : error);
  return (
    <button
      type="button"
      class="link mock-link"
      title={`Edit ${name}`}
      onClick={() => openMock(connection, id).catch(fail)}
    >
      {name}
    </button>
  );
}
