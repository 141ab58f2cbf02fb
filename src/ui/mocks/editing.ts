import type { Mock } from '../../client/generated.ts';
import { isNotFound, segment } from '../api/call.ts';
import { type Connection, NoSuchScope } from '../state/connection.ts';
import { Watched } from '../state/watched.ts';
import { formatJson, memberText } from '../text/json.ts';
import { ask } from '../widgets/confirm.tsx';
import { tell } from '../widgets/toast.tsx';

export interface Editing {
  id: string;
  text: string;
  /** `inherited` is the channel's, seen from a scope. */
  kind: 'new' | 'own' | 'inherited';
}

/** A text area takes seconds to lay out the lines of a longer one. */
const MAX_FORMATTED = 100_000;
const MAX_NUMBERED = 50;
const BLANK = formatJson('{"route":"GET /users/:id","response":{"statusCode":200,"json":{"name":"Ada"}}}');

/** The mock that is open in the editor. */
export const editing = new Watched<Editing | undefined>(undefined);

export const routeOf = (id: string): string => `mock/${segment(id)}`;

export async function findMock(connection: Connection, id: string): Promise<Mock | undefined> {
  try {
    return await connection.json<Mock>(routeOf(id));
  } catch (error) {
    if (isNotFound(error) || error instanceof NoSuchScope) return undefined;
    throw error;
  }
}

export async function openMock(connection: Connection, id: string): Promise<void> {
  const view = await (await connection.read(routeOf(id))).text();
  const kind = (JSON.parse(view) as Mock).inherited ? 'inherited' : 'own';
  const text = memberText(view, 'definition');
  editing.value = { id, text: text.length > MAX_FORMATTED ? text : formatJson(text), kind };
}

/** Offers an id that is free, so that saving replaces nothing. */
export async function openDraft(connection: Connection, name: string, text = BLANK): Promise<void> {
  let id = name;
  for (let number = 2; number < MAX_NUMBERED && (await findMock(connection, id)); number++) id = `${name}-${number}`;
  editing.value = { id, text, kind: 'new' };
}

/** False if the user thought better of it. */
export async function deleteMock(connection: Connection, id: string): Promise<boolean> {
  const detail = `The mock “${id}” stops answering at once. This cannot be undone.`;
  if (!(await ask({ title: 'Delete this mock?', detail, action: 'Delete' }))) return false;
  await connection.change(routeOf(id), { method: 'DELETE' });
  tell(`Deleted “${id}”.`);
  return true;
}
