import type { Field } from '../../field.ts';
import type { SavedLine } from '../../saved-message.ts';
import { type Setting, translateTemplate } from './statements.ts';

/** Translates the templates of one response or webhook, and notes whether it had any. */
export class Templater {
  isUsed = false;
  readonly #setting: Setting | undefined;

  /** Without a setting, text is left as it is. */
  constructor(setting: Setting | undefined) {
    this.#setting = setting;
  }

  get isOn(): boolean {
    return this.#setting !== undefined;
  }

  isTemplate(text: string): boolean {
    return this.isOn && text.includes('{{');
  }

  translate(text: string, field: Field, more: Partial<Setting> = {}): string {
    const setting = this.#setting;
    if (!setting || !this.isTemplate(text)) return text;
    this.isUsed = true;
    return field.attempt('its template cannot be imported', () => translateTemplate(text, { ...setting, ...more }));
  }

  lines(headers: Field | undefined): SavedLine[] {
    return (headers?.members() ?? []).flatMap(([name, values]) =>
      values.oneOrMore().map((value): SavedLine => [name, this.translate(value.text(), value)]),
    );
  }
}
