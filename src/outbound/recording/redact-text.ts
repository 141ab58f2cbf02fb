import { percentDecode } from '../../lib/text/percent.ts';
import { hasMark, markOf } from './marks.ts';
import type { RedactionState } from './redaction-state.ts';
import { isSecret, isUncertainName } from './secret-names.ts';
import type { SecretPattern } from './secret-patterns.ts';

/** A match without a name, such as a JWT, is a credential by its form alone. */
function isSecretMatch(name: string | undefined, value: string, lead: string, state: RedactionState): boolean {
  const { choices, keptValues } = state;
  if (name === undefined) return choices.usesHeuristics && !keptValues.has(value) && !keptValues.has(lead + value);
  const choice = choices.redacts(name);
  if (choice === false && choices.usesHeuristics) keptValues.add(value);
  state.sawUncertainName ||= isUncertainName(name);
  return choice ?? (!keptValues.has(value) && isSecret(name, value, /^[?&;]/.test(lead)));
}

/** Marks the credentials that the patterns find, and repeats of known ones. `onMark` gets the field's name, if any. */
export function redactText(
  original: string,
  patterns: readonly SecretPattern[],
  state: RedactionState,
  onMark: (name?: string) => void,
): string {
  let text = original;
  for (const pattern of patterns) {
    text = text.replace(pattern.finder, (found, ...rest) => {
      const { lead, name, value } = rest.at(-1) as { lead: string; name?: string; value: string };
      if (hasMark(value) || value.startsWith('\\udbff')) return found;
      if (!isSecretMatch(name && percentDecode(name), value, lead, state)) return found;
      state.learn(percentDecode(value));
      onMark(name);
      return lead + markOf(pattern);
    });
  }
  return state.markRepeats(text, onMark);
}
