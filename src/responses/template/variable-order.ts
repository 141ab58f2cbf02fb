// Finds the template variables that a mock reads before anything can have set them.
import type { ValidationIssue } from '../../lib/schema/validation-error.ts';
import { quote } from '../../lib/text/quote.ts';

/** One `get`, `set` or `capture` in a template. */
export interface VariableUse {
  action: 'get' | 'set';
  /** The name is `undefined` if it is computed, and so could be any. */
  name: string | undefined;
  pointer: string;
}

const BODY = '(?:content|json|file|chunks|events)';
const startingWith = (field: string): RegExp => new RegExp(`^/${field}(?:/|$)`);

/** The fields in the order in which they are rendered, which is not the order in which they are compiled. */
const FIELD_ORDER = {
  response: ['statusTemplate', 'headers', BODY, 'forward(?:/url)?$', 'forward/headers', 'trailers'].map(startingWith),
  webhook: ['headers', BODY, 'method', 'url'].map(startingWith),
};

/** The pointer of the response or the webhook that holds a template. */
const MESSAGE = /^\/(?:response|(?:responses|webhooks)\/\d+)(?=\/)/;

/** The variables that may have been set so far. */
type SetNames = Set<VariableUse['name']>;

/** Returns a warning for each variable that is certain to be unset where it is read. `uses` are in compile order. */
export function findUnsetVariables(uses: readonly VariableUse[]): ValidationIssue[] {
  const byMessage = new Map<string, VariableUse[]>();
  for (const use of uses) {
    const [message = ''] = MESSAGE.exec(use.pointer) ?? [];
    if (!byMessage.get(message)?.push(use)) byMessage.set(message, [use]);
  }
  const unset: VariableUse[] = [];
  const seenByWebhooks: SetNames = new Set();
  for (const [message, own] of byMessage) {
    // A request gets only one of several responses, but a webhook may follow any of them.
    const isWebhook = message.startsWith('/webhooks/');
    const names: SetNames = isWebhook ? seenByWebhooks : new Set();
    for (const use of inRenderOrder(own, message, FIELD_ORDER[isWebhook ? 'webhook' : 'response'])) {
      if (use.action === 'set') for (const known of [names, seenByWebhooks]) known.add(use.name);
      else if (use.name !== undefined && !names.has(use.name) && !names.has(undefined)) unset.push(use);
    }
  }
  const setters = new Map(uses.filter(({ action }) => action === 'set').map(({ name, pointer }) => [name, pointer]));
  const distinct = new Map(unset.map((use) => [JSON.stringify([use.pointer, use.name]), use]));
  return Array.from(distinct.values(), ({ name, pointer }) => ({
    pointer,
    message: `the variable ${quote(name as string)} is read before it is set, and is empty here; ${cureFor(pointer, setters.get(name))}`,
  }));
}

/** A field whose place in the order is unknown is taken to set first and to read last, so that it causes no warning. */
function inRenderOrder(uses: VariableUse[], message: string, order: RegExp[]): VariableUse[] {
  const ranked = uses.map((use) => {
    const rank = order.findIndex((field) => field.test(use.pointer.slice(message.length)));
    return { use, rank: rank === -1 && use.action === 'get' ? order.length : rank };
  });
  return ranked.sort((a, b) => a.rank - b.rank).map(({ use }) => use);
}

function cureFor(reader: string, setter: string | undefined): string {
  if (setter === undefined) return 'no template of this mock sets it';
  if (setter === reader) return 'set it earlier in this template';
  return `${setter} sets it, but is not rendered before this. The order is status, headers, body, trailers, webhooks`;
}
