import { clip } from '../../lib/text/quote.ts';
import { escapeRegex } from '../../lib/text/regex.ts';
import type { NameChoices } from './field-names.ts';
import { markOf } from './marks.ts';
import { LONG_REPEAT, REPEAT } from './secret-patterns.ts';

export const MAX_REPORTED = 100;
const MAX_SECRETS = 200;
const MAX_SECRET_LENGTH = 4096;

/** A short or ordinary word, such as the password `secret`, also occurs by chance, so its repeats are left alone. */
const isDistinctive = (value: string): boolean =>
  value.length >= 12 || (value.length >= 6 && /[a-z]/i.test(value) && /[^a-z]/i.test(value));

/** What the redaction of one exchange has found so far. The text, JSON and XML passes share it. */
export class RedactionState {
  readonly choices: NameChoices;
  /** The request or response has a field whose name, such as `token` or `key`, may or may not mean a credential. */
  sawUncertainName = false;
  /** Where values were redacted, such as `response body $.token`. */
  readonly locations = new Set<string>();
  /** Maps each JSON string that was changed to the text that the recording shows instead. */
  readonly changedStrings = new Map<string, string>();
  /** The values of the fields that the user has chosen to keep. */
  readonly keptValues = new Set<string>();
  readonly secrets = new Set<string>();
  #repeats: RegExp | undefined;

  constructor(choices: NameChoices) {
    this.choices = choices;
  }

  report(location: string): void {
    if (this.locations.size < MAX_REPORTED) this.locations.add(clip(location));
  }

  /** Remembers a credential, so that `markRepeats` finds it elsewhere. */
  learn(value: string): void {
    const isWorthKeeping = isDistinctive(value) && value.length <= MAX_SECRET_LENGTH && this.secrets.size < MAX_SECRETS;
    if (!isWorthKeeping || this.secrets.has(value)) return;
    this.secrets.add(value).add(encodeURIComponent(value.toWellFormed()));
    this.#repeats = undefined;
  }

  markRepeats(text: string, onMark: () => void): string {
    if (this.secrets.size === 0) return text;
    const longestFirst = (): string[] => [...this.secrets].sort((a, b) => b.length - a.length);
    this.#repeats ??= new RegExp(
      `(?:(?<![a-zA-Z\\d])|(?<=%\\w\\w|\\\\[nrt]))(?:${longestFirst().map(escapeRegex).join('|')})(?![a-zA-Z])`,
      'g',
    );
    return text.replace(this.#repeats, (secret) => {
      if (this.keptValues.has(secret)) return secret;
      onMark();
      return markOf(/[&#\s"'<>;]/.test(secret) ? LONG_REPEAT : REPEAT);
    });
  }
}
