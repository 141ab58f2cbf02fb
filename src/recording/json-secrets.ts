import { couldBeCredential, isSecret, isSecretNumber, looksRandom, secrecyOf } from './secret-names.ts';

// Which values in JSON are credentials, by their own names and by those of the objects around them.

/** A JSON object or list that is being read. */
export interface Level {
  /** That of the current member, or of the list. */
  name: string;
  /** What a member called `name` or `key` said, as in {"name": "DB_PASSWORD", "value": …}. */
  pairName: string;
}

/** These only wrap a value, as in {"password": {"value": …}} and DynamoDB's {"password": {"S": …}}. */
const WRAPPER =
  /^(?:(?:string|raw|plain)?_?(?:value|text)|data|raw|plain|string|content|current|new|old|previous|[SNB])$/i;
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
  // A form's errors are listed by field, as in {"errors": {"password": ["is too short"]}}.
  if (value.includes(' ') && levels.some((level) => /errors?$/i.test(level.name))) return false;
  if (isSecret(name, value)) return true;
  const own = levels.at(-1)?.name ?? '';
  const holders = levels.map((level) => level.name).filter((other) => other !== own);
  const holder = holders.at(-1) ?? '';
  if (COLLECTION.test(holder) && /^(?:access|refresh|id|value)$/.test(own)) return true;
  if (/^cookies$/i.test(holder) && !/^(?:name|domain|path|expires|sameSite)$/i.test(own)) return true;
  const secrecy = secrecyOf(holder);
  if (secrecy === 'strong' && /^key$/i.test(own)) return true;
  if ((secrecy === 'strong' || secrecy === 'weak') && looksRandom(value)) return true;
  const isWithinSecret =
    secrecy === 'weak' || holders.some((other) => secrecyOf(other) === 'strong' || /^credentials?$/i.test(other));
  return isWithinSecret && !DESCRIPTION.test(own) && /\d/.test(value) && couldBeCredential(value);
}
