const TAIL = '%[89ab][\\da-f]';
/** Matches the escapes of one well-formed UTF-8 character (RFC 3629). */
const CHARACTER = [
  '%[0-7][\\da-f]',
  `%(?:c[2-9a-f]|d[\\da-f])${TAIL}`,
  `(?:%e0%[ab][\\da-f]|%ed%[89][\\da-f]|%e[1-9abcef]${TAIL})${TAIL}`,
  `(?:%f0%[9ab][\\da-f]|%f4%8[\\da-f]|%f[1-3]${TAIL})${TAIL}${TAIL}`,
].join('|');
const CHARACTERS = new RegExp(`(?:${CHARACTER}){1,256}`, 'gi');

/** Leaves escapes that are not valid UTF-8 as they are, so that `%FE` and `%FF` remain different. */
export function percentDecode(text: string): string {
  return text.includes('%') ? text.replace(CHARACTERS, (run) => decodeURIComponent(run)) : text;
}

/** Decodes a form's name or value, in which `+` is also a space. */
export const formDecode = (text: string): string => percentDecode(text.replaceAll('+', ' '));

/** Percent-encodes the non-ASCII bytes of a text that has one character per byte. */
export function escapeBytes(latin1: string): string {
  return latin1.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
}
