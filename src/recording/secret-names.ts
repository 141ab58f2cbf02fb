import { interner } from '../intern.ts';

const SECRET_WORD =
  /^(?:\w*(?:password|passwd|passphrase|secret|apikey|sessid|sessionid)s?|pwd|pass|passcode|credentials?|authorization|auth|bearer|cookies?|signature|sig|jwt|assertion|(?:access|refresh|id|auth|api|session|bearer|csrf)token|(?:access|private|secret|app)key)$/;

/** Before `key`, these always make it a credential. */
const SECRET_KEY =
  /^(?:api|access|secret|private|auth|subscription|licen[sc]e|app|application|client|consumer|signing|encryption|session|account|master|shared|functions|developer|server|admin|write|user)$/;

/** Before `token` or `key`, these make it a place in a list or a name, which tells requests apart. */
const PLAIN =
  /^(?:page|paging|pagination|next|prev|previous|continuation|cursor|sync|skip|delta|idempotency|start|stop|sort|partition|primary|row|cache|object|public|evaluated)$/;

/** As in `password_confirmation`, `SecretString` and `secret_key_base`. */
const SUFFIX = /^(?:confirm(?:ation)?|value|hash|string|binary|base|\d+)$/;

/** `maybe` is for a name like `key`, which as often holds an id. Then the value decides. */
export type Secrecy = 'always' | 'maybe' | 'never';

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
    if (PLAIN.test(before)) return 'never';
    return last === 'token' || SECRET_KEY.test(before) ? 'always' : 'maybe';
  }
  if (last === 'code' && /^(?:|auth|authorization|device)$/.test(before)) return 'maybe';
  return SECRET_WORD.test(last) || /^(?:session id|code verifier)$/.test(`${before} ${last}`) ? 'always' : 'never';
}

const judged = interner<Secrecy>();

export const secrecyOf = (name: string): Secrecy => judged(name, () => judge(name));

/** Not a word, a slug or a path. */
export const looksRandom = (value: string): boolean =>
  /^[\w+=~-]{16,}$|^[a-zA-Z\d+/]{32,}=*$/.test(value) && /\d[a-zA-Z]+\d|[a-z][A-Z]+[a-z]+[A-Z]/.test(value);

/** Whether a field holds a credential. In a query, `key` mostly does. */
export function isSecret(name: string, value: string, isInQuery = false): boolean {
  const secrecy = secrecyOf(name);
  if (secrecy !== 'maybe') return secrecy === 'always';
  return looksRandom(value) || (isInQuery && /^key$/i.test(name) && /^(?![a-z_]+$)[\w+=~-]{6,}$/.test(value));
}
