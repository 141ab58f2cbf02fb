import { interner } from '../../lib/intern.ts';
import { couldBeCredential, couldBePassword, looksRandom } from './secret-values.ts';

const SECRET_WORD =
  /^(?:\w*(?:password|passwd|passphrase|secret|apikey|sessid|sessionid)s?|pwd|passcode|authorization|jwt|(?:access|refresh|id|auth|api|session|bearer|csrf)token|(?:access|private|secret|app)key)$/;

/** These words often name a credential, but may also name a currency symbol, a count, some text or a method. */
const WEAK_WORD = /^(?:token|pass|credentials?|auth|bearer|cookies?|signature|sig|assertion)$/;

/** Before `key` or `token`, these words always make the field a credential. */
const SECRET_PREFIX =
  /^(?:api|access|secret|private|o?auth|subscription|licen[sc]e|app|application|client|consumer|signing|encryption|session|account|master|shared|functions|developer|server|admin|write|user)$/;
const SECRET_TOKEN_PREFIX = /^(?:refresh|id|bearer|[cx]srf|security|bot|amz|goog|hub)$/;

/** Before `token` or `key`, these words make the field a cursor or an identifier, which tells requests apart. */
const PLAIN_PREFIX =
  /^(?:page|paging|pagination|next|prev|previous|continuation|cursor|sync|skip|delta|idempotency|start|stop|sort|partition|primary|row|cache|object|public|evaluated|issue|project)$/;

/** These last words are skipped, as in `password_confirmation`, `SecretString` and `secret_key_base`. */
const SUFFIX = /^(?:confirm(?:ation)?|value|hash|string|binary|base|\d+)$/;

/**
 * How surely a field's name means a credential. Under a `strong` name any value is one. Under a `weak` name, such as
 * `token`, the value must be plausible as one. Under an `ambiguous` name, such as `key`, it must look random.
 */
type Secrecy = 'strong' | 'weak' | 'ambiguous' | 'none';

function classify(name: string): Secrecy {
  // With this capitalisation, these fields name objects and errors in AWS's APIs and in those that copy them.
  if (name === 'Key' || name === 'Code') return 'none';
  const words: string[] =
    name
      .replace(/([a-z\d])([A-Z])/g, '$1 $2')
      .toLowerCase()
      .match(/[a-z\d]+/g) ?? [];
  while (words.length > 1 && SUFFIX.test(words.at(-1) as string)) words.pop();
  const last = words.at(-1)?.replace(/\d+$/, '') ?? '';
  const before = words.at(-2) ?? '';
  if (/^(?:token|key)s?$/.test(last)) {
    if (PLAIN_PREFIX.test(before)) return 'none';
    if (SECRET_PREFIX.test(before)) return 'strong';
    if (last !== 'token') return 'ambiguous';
  }
  if (/^(?:token|signature)$/.test(last) && SECRET_TOKEN_PREFIX.test(before)) return 'strong';
  if (last === 'code' && /^(?:|auth|authorization|device)$/.test(before)) return 'ambiguous';
  if (SECRET_WORD.test(last) || /^(?:session id|code verifier)$/.test(`${before} ${last}`)) return 'strong';
  return WEAK_WORD.test(last) ? 'weak' : 'none';
}

const secrecyCache = interner<Secrecy>();

export const secrecyOf = (name: string): Secrecy => secrecyCache(name, () => classify(name));
export const isUncertainName = (name: string): boolean => secrecyOf(name) === 'weak' || secrecyOf(name) === 'ambiguous';

/** Tells whether a field holds a credential. In a query, `key` usually does. */
export function isSecret(name: string, value: string, isInQuery = false): boolean {
  const secrecy = secrecyOf(name);
  if (secrecy === 'strong' || secrecy === 'none') return secrecy === 'strong';
  if (secrecy === 'weak') return /pass$/i.test(name) ? couldBePassword(value) : couldBeCredential(value);
  const isQueryKey = isInQuery && /^key$/i.test(name) && /^[\w+=~-]+$/.test(value);
  const isSlugOrId = /^[a-z_-]+$|^\d{1,9}$/.test(value);
  return looksRandom(value) || (isQueryKey && !isSlugOrId && couldBeCredential(value));
}

/** Under a plural, such as `secrets`, a number is a count. Under a payment's `authorization` it is an amount. */
export const isSecretNumber = (name: string): boolean =>
  secrecyOf(name) === 'strong' && !/s$|authorization$/i.test(name);
