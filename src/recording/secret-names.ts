const SECRET_WORD =
  /^(?:\w*(?:password|passwd|passphrase|secret|apikey)s?|pwd|pass|passcode|credentials?|authorization|auth|bearer|cookies?|signature|sig|jwt|assertion|j?sess(?:ion)?id|(?:access|refresh|id|auth|api|session|bearer|csrf)token|(?:access|private|secret|app)key)$/;

/** Before `key`, these make it no credential. Most other kinds of key are. */
const PLAIN_KEY =
  /^(?:idempotency|sort|order|group|partition|primary|foreign|row|hash|range|cache|object|issue|project|parent|public|routing|lookup|search|start|next|last|evaluated|page|flag|feature|item|message|translation|s3|file|dedup|unique|field|meta)$/;

/** Before `token`, these make it a place in a list, which tells requests apart. */
const PLAIN_TOKEN =
  /^(?:page|paging|pagination|next|prev|previous|continuation|cursor|sync|skip|delta|idempotency|start|stop)$/;

/** A `key` alone is as often an id or the name in a pair. */
const KEY_LIKE = /^[\w+/=.-]{16,}$/;

function wordsOf(name: string): string[] {
  return (
    name
      .replace(/([a-z\d])([A-Z])/g, '$1 $2')
      .toLowerCase()
      .match(/[a-z\d]+/g) ?? []
  );
}

/** Whether a field of this name holds a credential. In a query, every `key` does. */
export function isSecret(name: string, value: string, isInQuery = false): boolean {
  const words = wordsOf(name);
  // As in `password_confirmation`, `token2` and `secret_value`.
  while (words.length > 1 && /^(?:confirm(?:ation)?|value|hash|\d+)$/.test(words.at(-1) as string)) words.pop();
  const last = words.at(-1)?.replace(/\d+$/, '') ?? '';
  const before = words.at(-2);
  if (last === 'token') return !PLAIN_TOKEN.test(before ?? '');
  if (last === 'key') return before === undefined ? isInQuery || KEY_LIKE.test(value) : !PLAIN_KEY.test(before);
  if (last === 'keys' || last === 'tokens') return before === 'api' || before === 'access';
  return (
    SECRET_WORD.test(last) || (before === 'session' && last === 'id') || (before === 'code' && last === 'verifier')
  );
}
