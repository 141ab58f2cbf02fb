import { interner } from '../intern.ts';

const SECRET_WORD =
  /^(?:\w*(?:password|passwd|passphrase|secret|apikey|sessid|sessionid)s?|pwd|passcode|authorization|jwt|(?:access|refresh|id|auth|api|session|bearer|csrf)token|(?:access|private|secret|app)key)$/;

/** These often hold a credential, but also a coin's symbol, a count, a piece of text or a method's name. */
const WEAK_WORD = /^(?:token|pass|credentials?|auth|bearer|cookies?|signature|sig|assertion)$/;

/** Before `key`, `token` or `signature`, these always make it a credential. */
const SECRET_PREFIX =
  /^(?:api|access|secret|private|o?auth|subscription|licen[sc]e|app|application|client|consumer|signing|encryption|session|account|master|shared|functions|developer|server|admin|write|user)$/;
const SECRET_TOKEN_PREFIX = /^(?:refresh|id|bearer|[cx]srf|security|bot|amz|goog|hub)$/;

/** Before `token` or `key`, these make it a place in a list or a name, which tells requests apart. */
const PLAIN_PREFIX =
  /^(?:page|paging|pagination|next|prev|previous|continuation|cursor|sync|skip|delta|idempotency|start|stop|sort|partition|primary|row|cache|object|public|evaluated|issue|project)$/;

/** As in `password_confirmation`, `SecretString` and `secret_key_base`. */
const SUFFIX = /^(?:confirm(?:ation)?|value|hash|string|binary|base|\d+)$/;

/**
 * How much a field's name says. Under a `strong` name any value is a credential. Under a `weak` one, such as `token`,
 * the value must be one that could be. Under an `ambiguous` one, such as `key` or `code`, it must look random.
 */
export type Secrecy = 'strong' | 'weak' | 'ambiguous' | 'none';

function judge(name: string): Secrecy {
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

const judged = interner<Secrecy>();

export const secrecyOf = (name: string): Secrecy => judged(name, () => judge(name));

/** An issue's key, a blockchain address, a date, an email address, a URL, and the name of an algorithm or a protocol. */
const PUBLIC_VALUE =
  /^(?:[A-Z][A-Z\d_]*-\d+$|0x[\da-fA-F]{40}$|\d{4}-\d\d-\d\d|[\w.+-]+@[\w-]+\.\w|https?:\/\/|(?:[oO][aA]uth|sha|SHA|[HRE]S|[eE]d|base)-?[\d.]+$)/;

/** Not a word, a slug or a path. */
export const looksRandom = (value: string): boolean =>
  /^[\w+=~-]{16,}$|^[a-zA-Z\d+/]{32,}=*$/.test(value) &&
  /\d[a-zA-Z]+\d|[a-z][A-Z]+[a-z]+[A-Z]/.test(value) &&
  !PUBLIC_VALUE.test(value);

const mixesLettersAndDigits = (value: string): boolean => value.length >= 6 && /[a-z]/i.test(value) && /\d/.test(value);

/** Not a short word, a phrase or a small number. */
export function couldBeCredential(written: string): boolean {
  const value = written.replace(/^(?:Basic|Bearer|Token) +/i, '').replace(/; /g, ';');
  if (!/^[!-~]+$/.test(value) || PUBLIC_VALUE.test(value) || /^<.*>$/.test(value)) return false;
  if (/^[\d.,-]+$/.test(value)) return /^\d{5,}$/.test(value);
  if (mixesLettersAndDigits(value) || /.secret|secret./i.test(value)) return true;
  const isOneWord = /^[A-Za-z][a-z]*$/.test(value);
  return /[a-z]/i.test(value) && value.length >= (isOneWord ? 16 : 8);
}

/** Whether a field holds a credential. In a query, `key` mostly does. */
export function isSecret(name: string, value: string, isInQuery = false): boolean {
  const secrecy = secrecyOf(name);
  if (secrecy === 'strong' || secrecy === 'none') return secrecy === 'strong';
  // A password may be a plain word, though hardly the result of a test.
  if (/pass$/i.test(name) && /^(?!passed$|failed$|skipped$|pending$)[a-z]{6,}$/i.test(value)) return true;
  if (secrecy === 'weak') return couldBeCredential(value);
  const isQueryKey = isInQuery && /^key$/i.test(name) && /^[\w+=~-]+$/.test(value);
  return looksRandom(value) || (isQueryKey && mixesLettersAndDigits(value) && couldBeCredential(value));
}

/** Under a plural, such as `secrets`, a number is a count. */
export const isSecretNumber = (name: string): boolean => secrecyOf(name) === 'strong' && !/s$/i.test(name);
