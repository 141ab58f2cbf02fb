import { usableHeapBytes } from './heap-limit.ts';
import { MAX_DEPTH, TooDeep } from './value.ts';

// A few bytes of text can become hundreds once parsed, and a full heap ends the process. So text is weighed first.

const HEAP_BYTES = usableHeapBytes();
/** With room for the copies that are made of it. */
const BYTES_PER_VALUE = 200;
/** In jsonc-parser. */
export const BYTES_PER_ESCAPE = 100;
/** Below this, no text can do harm. */
const SMALL_TEXT = 256 * 1024;

/** It may well be valid, so a rule has no verdict on it. */
export class TooDense extends SyntaxError {}

export const hasRoom = (bytes: number): boolean => bytes <= HEAP_BYTES;

export function assertRoom(bytes: number): void {
  if (hasRoom(bytes)) return;
  throw new TooDense("it has too many values for the server's memory; split it, or raise --max-old-space-size");
}

/** Whether a text fits even if each character is a value, so that it need not be weighed. */
export const surelyFits = (text: string): boolean => hasRoom(text.length * BYTES_PER_VALUE);

/** The place of the last character of the comment that starts here, or this place if none does. */
function endOfComment(text: string, at: number): number {
  const closer = text[at + 1] === '/' ? '\n' : text[at + 1] === '*' ? '*/' : undefined;
  if (!closer) return at;
  const found = text.indexOf(closer, at + 2);
  return found === -1 ? text.length : found + closer.length - 1;
}

/** What JSON takes once parsed. Throws if it is too deep. `bytesPerEscape` is for a parser that joins strings piece by piece. */
export function weightOf(text: string, bytesPerEscape = 0): number {
  if (text.length < SMALL_TEXT) return 0;
  let [values, escapes, depth] = [0, 0, 0];
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '"') {
      for (at++; at < text.length && text[at] !== '"'; at++) {
        if (text[at] !== '\\') continue;
        at++;
        escapes++;
      }
    } else if (character === '[' || character === '{') {
      values++;
      if (++depth > MAX_DEPTH) throw new TooDeep();
    } else if (character === ']' || character === '}') depth--;
    else if (character === ',') values++;
    else if (character === '/') at = endOfComment(text, at);
  }
  return values * BYTES_PER_VALUE + escapes * bytesPerEscape;
}
