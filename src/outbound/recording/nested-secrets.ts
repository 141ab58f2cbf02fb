import { isSecret, isSecretNumber, secrecyOf } from './secret-names.ts';
import { couldBeCredential, looksRandom } from './secret-values.ts';

// Which values in JSON or XML are credentials, by their own names and by the names around them.

/** A JSON object or list, or an XML element, that is being read. */
export interface Level {
  /** That of the current member, or of the list. */
  name: string;
  /** What a member called `name` or `key` said, as in {"name": "DB_PASSWORD", "value": …}. */
  pairName: string;
  /** What a member called `value` said, for when the name comes after it. */
  pairValue?: string;
}

/** These only wrap a value, as in {"password": {"value": …}} and DynamoDB's {"password": {"S": …}}. */
const WRAPPER =
  /^(?:(?:string|raw|plain|clear)?_?(?:value|text)|data|raw|plain|string|content|current|new|old|previous|[SNB])$/i;
/** These describe a credential, and are none. */
const DESCRIPTION =
  /^(?:\$ref|in|ref|format|pattern|message|description|title|label|status|state|kind|scopes?|scheme|version|algorithm)$|(?:type|name|url|uri|at|id|arn|path|region|user|host)$/i;
const COLLECTION = /^(?:cookies|secrets|passwords|tokens)$/i;

/** The name that says what the current value is, without wrappers. */
export function effectiveName(levels: readonly Level[]): string {
  for (const { name, pairName } of levels.toReversed()) {
    if (/^value$/i.test(name) && pairName !== '') return pairName;
    if (!WRAPPER.test(name)) return name;
  }
  return '';
}

export function isSecretAt(levels: readonly Level[], value: string | number): boolean {
  const name = effectiveName(levels);
  if (typeof value === 'number') return isSecretNumber(name);
  const own = levels.at(-1)?.name ?? '';
  const holders = levels.map((level) => level.name).filter((other) => other !== own);
  const holder = holders.at(-1) ?? '';
  // A form's errors are listed by field, as in {"errors": {"password": ["is too short"]}}.
  if (/errors$/i.test(holder) && value.includes(' ') && !couldBeCredential(value)) return false;
  if (isSecret(name, value)) return true;
  if (COLLECTION.test(holder) && /^(?:access|refresh|id|value)$/.test(own)) return true;
  if (/^cookies$/i.test(holder) && !/^(?:name|domain|path|expires|sameSite)$/i.test(own)) return true;
  const secrecy = secrecyOf(holder);
  if ((secrecy === 'strong' || secrecy === 'weak') && looksRandom(value)) return true;
  if (holdsSecrets(holder) && /^key$/i.test(own)) return true;
  return holders.some(holdsSecrets) && !DESCRIPTION.test(own) && /[a-z]/i.test(value) && couldBeCredential(value);
}

/** An object called `authorization` is mostly a payment's, and one called `token` a coin. */
const holdsSecrets = (name: string): boolean =>
  /^credentials?$/i.test(name) || (secrecyOf(name) === 'strong' && !/authorization$/i.test(name));
