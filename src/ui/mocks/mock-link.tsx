import type { JSX } from 'preact';
import { isNotFound } from '../api/call.ts';
import { useConnection } from '../state/use-connection.ts';
import { toastError } from '../widgets/toast.tsx';
import { openMock } from './editing.ts';

/** Shows a mock's id as a link that opens the mock in the editor. */
export function MockLink({ id }: { id: string }): JSX.Element {
  const connection = useConnection();
  const fail = (error: unknown): void => toastError(isNotFound(error) ? `The mock “${id}” no longer exists.` : error);
  return (
    <button
      type="button"
      class="link mock-link"
      title={`Edit ${id}`}
      onClick={() => openMock(connection, id).catch(fail)}
    >
      {id}
    </button>
  );
}
