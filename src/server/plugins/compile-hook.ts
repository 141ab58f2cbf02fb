import type { Json } from '../../lib/json/value.ts';
import { parsing, ValidationError } from '../../lib/schema/validation-error.ts';
import { quote } from '../../lib/text/quote.ts';
import { alternativesOf, Branch } from '../../rules/branch.ts';
import { compileRule, emptyNotes } from '../../rules/compile.ts';
import type { RuleTypes } from '../../rules/table.ts';
import type { CompiledHook } from './hooks.ts';
import type { Hook, ResponseHook } from './types.ts';

/** Compiles a hook's `when` and `status` options. Throws `ValidationError` if an option is invalid. */
export function compileHook(
  plugin: string,
  hook: Hook,
  pointer: string,
  ruleTypes: RuleTypes,
  channels: readonly string[],
): CompiledHook {
  const { phase, priority = 0, channel, when, status } = hook as ResponseHook;
  if (channel !== undefined && !channels.includes(channel)) {
    throw ValidationError.at(
      `${pointer}/channel`,
      `there is no channel ${quote(channel)}; they are ${channels.join(', ')}`,
    );
  }
  if (status !== undefined && phase !== 'response')
    throw ValidationError.at(`${pointer}/status`, 'only a response hook has a status');
  const notes = emptyNotes();
  const condition = when && compileRule(when as Json, `${pointer}/when`, notes, ruleTypes);
  if (notes.warnings.length > 0) throw new ValidationError(notes.warnings);
  const branches =
    condition &&
    parsing(`${pointer}/when`, 'it has too many paths', () =>
      alternativesOf([condition]).map((conditions) => new Branch(conditions)),
    );
  const run = (context: unknown): unknown => hook.run(context as never);
  return { plugin, phase, priority, channel, branches, statuses: rangeOf(status, `${pointer}/status`), run };
}

function rangeOf(status: ResponseHook['status'], pointer: string): readonly [number, number] {
  if (status === undefined) return [0, Number.POSITIVE_INFINITY];
  if (Array.isArray(status) && status.length === 2 && status[0] <= status[1]) return status;
  if (!/^\d(?:\d\d|xx)$/.test(String(status)))
    throw ValidationError.at(pointer, 'must be a status, a class such as "5xx", or [least, most]');
  return [Number(String(status).replace('xx', '00')), Number(String(status).replace('xx', '99'))];
}
