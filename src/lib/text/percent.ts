const TAIL = '%[89ab][\\da-f]';
/** The escapes of one well-formed UTF-8 character (RFC 3629). */
const CHARACTER = [
  '%[0-7][\\da-f]',
  `%(?:c[2-9a-f]|d[\\da-f])${TAIL}`,
  `(?:%e0%[ab][\\da-f]|%ed%[89][\\da-f]|%e[1-9abcef]${TAIL})${TAIL}`,
  `(?:%f0%[9ab][\\da-f]|%f4%8[\\da-f]|%f[1-3]${TAIL})${TAIL}${TAIL}`,
].join('|');
const CHARACTERS = new RegExp(`(?:${CHARACTER}){1,256}`, 'gi');

/** Escapes that are not UTF-8 stay as they are written, so that `%FE` and `%FF` remain different. */
export function percentDecode(text: string): string {
  return text.includes('%') ? text.replace(CHARACTERS, (run) => decodeURIComponent(run)) : text;
}

/** In a form, `+` is a space too. */
export const formDecode = (text: string): string => percentDecode(text.replaceAll('+', ' '));

/** Escapes the bytes beyond ASCII, in text that has one character for each byte. */
export function escapeBytes(latin1: string): string {
  return latin1.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
}
