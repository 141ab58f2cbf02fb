import type * as Jsonc from 'jsonc-parser';
import { appendToJsonPath } from '../../lib/json/location.ts';
import { TooManyValuesError } from '../../lib/json/memory-budget.ts';
import { jsonErrorIn } from '../../lib/json/parse.ts';
import { TooDeepError } from '../../lib/json/value.ts';
import { lazyPackage } from '../../lib/lazy.ts';
import { displayText, REDACTED } from './marks.ts';
import { type Container, effectiveName, isSecretAt } from './nested-secrets.ts';
import { NotRecordedError } from './not-recorded.ts';
import { MAX_REPORTED, type RedactionState } from './redaction-state.ts';
import { isSecret, isUncertainName } from './secret-names.ts';

const jsonc = lazyPackage<typeof Jsonc>('jsonc-parser');

/** Throws for JSON that exceeds a parser limit, since a search of it as plain text would miss some credentials. */
export function isSearchableJson(text: string): boolean {
  const issue = jsonErrorIn(text);
  if ((issue instanceof TooDeepError || issue instanceof TooManyValuesError) && /^\s*[[{]/.test(text)) {
    throw new NotRecordedError(`a body cannot be searched for credentials, since ${issue.message}`);
  }
  return !issue;
}

/** Marks one string. `names` is its field's path, and `isWhole` is the heuristics' verdict on the value as a whole. */
export type RedactValue = (value: string, names: string[], isWhole: () => boolean, location: () => string) => string;

/** Marks credentials and keeps the formatting. `numberText` replaces a secret number, and `locate` gets a JSONPath. */
export function redactJson(
  text: string,
  numberText: string,
  locate: (path: string) => string,
  state: RedactionState,
  redactValue: RedactValue,
): string {
  const pieces: string[] = [];
  const containers: Container[] = [];
  let copied = 0;
  const put = (written: string, offset: number, length: number): void => {
    pieces.push(text.slice(copied, offset), written);
    copied = offset + length;
  };
  const begin = (): undefined => void containers.push({ name: containers.at(-1)?.name ?? '', pairName: '' });
  // The items of a list inherit the list's name, which appears in the path only once.
  const names = (): string[] =>
    [...containers.map(({ name }) => name), effectiveName(containers)].filter((name, at, all) => name !== all[at - 1]);
  // A reported path has `[*]` for a list index, and for a member whose name is a credential.
  const appendStep = (path: string, step: string | number): string =>
    typeof step === 'number' || state.secrets.has(step) ? `${path}[*]` : appendToJsonPath(path, step);
  jsonc().visit(text.replace(/^\ufeff/, ' '), {
    onObjectBegin: begin,
    onArrayBegin: begin,
    onObjectEnd: () => containers.pop(),
    onArrayEnd: () => containers.pop(),
    onObjectProperty: (name, offset, length) => {
      (containers.at(-1) as Container).name = name;
      state.sawUncertainName ||= isUncertainName(name);
      if (!state.secrets.has(name) || state.keptValues.has(name)) return;
      put(`"${REDACTED}"`, offset, length);
      state.report(locate('as the name of a member'));
    },
    onLiteralValue: (value, offset, length, _line, _column, stepsOf) => {
      const location = (): string => locate(stepsOf().reduce(appendStep, '$'));
      if (typeof value === 'number' && (state.choices.redacts(...names()) ?? isSecretAt(containers, value))) {
        put(numberText, offset, length);
        state.report(location());
      }
      if (typeof value !== 'string') return;
      const parent = containers.at(-1);
      if (parent && /^(?:name|key)$/i.test(parent.name)) parent.pairName = value;
      if (parent && /^value$/i.test(parent.name)) parent.pairValue = value;
      // A value that came before its name is marked in the second pass, as a repeat.
      const { pairName = '', pairValue } = parent ?? {};
      if (pairValue && (state.choices.redacts(...names().slice(0, -1), pairName) ?? isSecret(pairName, pairValue)))
        state.learn(pairValue);
      const redacted = redactValue(value, names(), () => isSecretAt(containers, value), location);
      if (redacted === value) return;
      put(JSON.stringify(redacted), offset, length);
      if (state.changedStrings.size < MAX_REPORTED) state.changedStrings.set(value, displayText(redacted));
    },
  });
  return pieces.join('') + text.slice(copied);
}
