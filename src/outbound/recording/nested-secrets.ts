import { isSecret, isSecretNumber, secrecyOf } from './secret-names.ts';
import { couldBeCredential, looksRandom } from './secret-values.ts';

// Decides which values in JSON or XML are credentials, from their own names and those of the fields around them.

/** A JSON object or list, or an XML element, that encloses the value being read. */
export interface Container {
  /** The name of the element, of the object's current member, or of the list. */
  name: string;
  /** The value of a member called `name` or `key`, as in {"name": "DB_PASSWORD", "value": …}. */
  pairName: string;
  /** The value of a member called `value`, kept in case the name comes after it. */
  pairValue?: string;
}

/** These names only wrap a value, as in {"password": {"value": …}} and DynamoDB's {"password": {"S": …}}. */
const WRAPPER =
  /^(?:(?:string|raw|plain|clear)?_?(?:value|text)|data|raw|plain|string|content|current|new|old|previous|[SNB])$/i;
/** Fields with these names describe a credential, but do not hold one. */
const DESCRIPTION =
  /^(?:\$ref|in|ref|format|pattern|message|description|title|label|status|state|kind|scopes?|scheme|version|algorithm)$|(?:type|name|url|uri|at|id|arn|path|region|user|host)$/i;
const COLLECTION = /^(?:cookies|secrets|passwords|tokens)$/i;

/** Returns the innermost name that is not a wrapper, which says what the current value is. */
export function effectiveName(containers: readonly Container[]): string {
  for (const { name, pairName } of containers.toReversed()) {
    if (/^value$/i.test(name) && pairName !== '') return pairName;
    if (!WRAPPER.test(name)) return name;
  }
  return '';
}

export function isSecretAt(containers: readonly Container[], value: string | number): boolean {
  const name = effectiveName(containers);
  if (typeof value === 'number') return isSecretNumber(name);
  const own = containers.at(-1)?.name ?? '';
  const outerNames = containers.map((container) => container.name).filter((other) => other !== own);
  const parentName = outerNames.at(-1) ?? '';
  // A form's errors are listed by field, as in {"errors": {"password": ["is too short"]}}.
  if (/errors$/i.test(parentName) && value.includes(' ') && !couldBeCredential(value)) return false;
  if (isSecret(name, value)) return true;
  if (COLLECTION.test(parentName) && /^(?:access|refresh|id|value)$/.test(own)) return true;
  if (/^cookies$/i.test(parentName) && !/^(?:name|domain|path|expires|sameSite)$/i.test(own)) return true;
  const secrecy = secrecyOf(parentName);
  if ((secrecy === 'strong' || secrecy === 'weak') && looksRandom(value)) return true;
  if (holdsSecrets(parentName) && /^key$/i.test(own)) return true;
  return outerNames.some(holdsSecrets) && !DESCRIPTION.test(own) && /[a-z]/i.test(value) && couldBeCredential(value);
}

/** An object called `authorization` usually describes a payment, and one called `token` a cryptocurrency. */
const holdsSecrets = (name: string): boolean =>
  /^credentials?$/i.test(name) || (secrecyOf(name) === 'strong' && !/authorization$/i.test(name));
