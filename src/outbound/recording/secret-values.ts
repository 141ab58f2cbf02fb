// Heuristics that judge a value by its form, for when its field's name does not decide whether it is a credential.

/** Matches an issue key, a coin's symbol or address, a date, an email address, a URL, or an algorithm or protocol. */
const PUBLIC_VALUE =
  /^(?:[A-Z][A-Z\d_]*-\d+$|\d{1,7}[A-Z]{2,8}$|0x[\da-fA-F]{40}$|\d{4}-\d\d-\d\d(?:$|[T ])|[\w.+-]+@[a-z-]+(?:\.[a-z-]+)+$|https?:\/\/|(?:[oO][aA]uth|sha|SHA|[HRE]S|[eE]d|base)-?[\d.]+$)/;
const MIN_LETTERS_PER_WORD = 3.5;
const MIN_VOWEL_SHARE = 0.28;

const mixesLettersAndDigits = (value: string): boolean => value.length >= 6 && /[a-z]/i.test(value) && /\d/.test(value);

/** Detects words, even in camel case (`InvalidAccessKeyId`). Random letters make shorter words with fewer vowels. */
function isWords(value: string): boolean {
  if (!/^[\W_]?[a-z]+$/i.test(value)) return false;
  const words = value.match(/[A-Z]?[a-z]+|[A-Z]+(?![a-z])/g) ?? [];
  const vowels = value.match(/[aeiouy]/gi)?.length ?? 0;
  const isShortWord = words.length === 1 && value.length < 14;
  return (
    isShortWord || (value.length >= MIN_LETTERS_PER_WORD * words.length && vowels >= MIN_VOWEL_SHARE * value.length)
  );
}

/** Tells whether a value looks generated, unlike words, a slug or a path. */
export const looksRandom = (value: string): boolean =>
  /^[\w+=~-]{16,}$|^[a-zA-Z\d+/]{32,}=*$/.test(value) &&
  /\d[a-zA-Z]+\d|[a-z][A-Z]+[a-z]+[A-Z]/.test(value) &&
  !PUBLIC_VALUE.test(value) &&
  !isWords(value);

/** Rules out words, phrases, small numbers and values of a well-known public form. */
export function couldBeCredential(written: string): boolean {
  const value = written.replace(/^(?:Basic|Bearer|Token) +/i, '');
  // Text with spaces may still hold a credential, after a scheme such as `Bot`, or among cookies.
  if (/\s/.test(value))
    return value.split(/[\s;]+/).some((word) => word.length >= 12 && !isWords(word) && couldBeCredential(word));
  if (PUBLIC_VALUE.test(value) || /^<.*>$/.test(value)) return false;
  if (/^[\d.,-]+$/.test(value)) return /^\d{5,}$|^\d[\d-]{13,}$/.test(value);
  if (mixesLettersAndDigits(value) || /.secret|secret[^a]|.(?:token|password)$/i.test(value)) return true;
  return value.length >= 8 && /^[!-~]+$/.test(value) && /[a-z]/i.test(value) && !isWords(value);
}

/** A password may be almost any text, but is unlikely to be a small count or the result of a test. */
export const couldBePassword = (value: string): boolean =>
  value.length >= 6 && !/^(?:passed|failed|skipped|pending|\d*[.,]\d+%?)$/i.test(value);
