import type { Mock } from '../../client/generated.ts';
import { isNotFound, segment } from '../api/call.ts';
import { type Connection, NoSuchScopeError } from '../state/connection.ts';
import { Observable } from '../state/observable.ts';
import { formatJson, memberText } from '../text/json.ts';
import { askToConfirm } from '../widgets/confirm.tsx';
import { toastSuccess } from '../widgets/toast.tsx';

export interface EditedMock {
  id: string;
  text: string;
  /** `inherited` means a mock of the channel that was opened from a scope. */
  kind: 'new' | 'own' | 'inherited';
}

/** A longer definition is not formatted, since a text area would take seconds to lay out its lines. */
const MAX_FORMATTED = 100_000;
const MAX_NUMBERED = 50;
const BLANK = formatJson('{"route":"GET /users/:id","response":{"statusCode":200,"json":{"name":"Ada"}}}');

/** The mock that is open in the editor. */
export const editing = new Observable<EditedMock | undefined>(undefined);

export const routeOf = (id: string): string => `mock/${segment(id)}`;

export async function findMock(connection: Connection, id: string): Promise<Mock | undefined> {
  try {
    return await connection.json<Mock>(routeOf(id));
  } catch (error) {
    if (isNotFound(error) || error instanceof NoSuchScopeError) return undefined;
    throw error;
  }
}

export async function openMock(connection: Connection, id: string): Promise<void> {
  const view = await (await connection.read(routeOf(id))).text();
  const kind = (JSON.parse(view) as Mock).inherited ? 'inherited' : 'own';
  const text = memberText(view, 'definition');
  editing.value = { id, text: text.length > MAX_FORMATTED ? text : formatJson(text), kind };
}

/** Opens the editor on a new mock. It suggests an unused id, so that saving replaces no mock. */
export async function openDraft(connection: Connection, name: string, text = BLANK): Promise<void> {
  let id = name;
  for (let number = 2; number < MAX_NUMBERED && (await findMock(connection, id)); number++) id = `${name}-${number}`;
  editing.value = { id, text, kind: 'new' };
}

/** Deletes a mock after a confirmation. Returns `false` if the user cancels. */
export async function deleteMock(connection: Connection, id: string): Promise<boolean> {
  const name = connection.mockNames.of(id);
  const detail = `The mock “${name}” stops answering at once. This cannot be undone.`;
  if (!(await askToConfirm({ title: 'Delete this mock?', detail, action: 'Delete' }))) return false;
  await connection.change(routeOf(id), { method: 'DELETE' });
  toastSuccess(`Deleted “${name}”.`);
  return true;
}
