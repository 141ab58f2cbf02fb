import type { JSX } from 'preact';
import type { Request } from '../../client/generated.ts';
import { openDraft } from '../mocks/editing.ts';
import { useConnection } from '../state/use-connection.ts';
import { Icon } from '../widgets/icon.tsx';
import { tellError } from '../widgets/toast.tsx';
import { draftOf, idFor } from './draft.ts';

export function DraftButton({ request }: { request: Request }): JSX.Element {
  const connection = useConnection();
  return (
    <button
      type="button"
      class="primary"
      onClick={() => openDraft(connection, idFor(request), draftOf(request)).catch(tellError)}
    >
      <Icon name="plus" />
      Draft a mock
    </button>
  );
}
