import { usableHeapBytes } from './heap-limit.ts';
import { MAX_DEPTH, TooDeepError } from './value.ts';

// A few bytes of text can take hundreds once parsed, and a full heap ends the process, so the size is estimated first.

const HEAP_BYTES = usableHeapBytes();
/** This estimate allows for the copies that are later made of a value. */
const BYTES_PER_VALUE = 200;
/** jsonc-parser needs this much memory for each escape, because it joins a string piece by piece. */
export const BYTES_PER_ESCAPE = 100;
/** A text shorter than this cannot fill the heap. */
const SMALL_TEXT = 256 * 1024;

/** The parsed text would not fit in the heap. The text may still be valid, so a rule has no verdict on it. */
export class TooManyValuesError extends SyntaxError {}

export const fitsInHeap = (bytes: number): boolean => bytes <= HEAP_BYTES;

export function assertFitsInHeap(bytes: number): void {
  if (fitsInHeap(bytes)) return;
  throw new TooManyValuesError(
    "it has too many values for the server's memory; split it, or raise --max-old-space-size",
  );
}

/** Returns whether a text fits in the heap even if every character is a value, so that no estimate is needed. */
export const surelyFits = (text: string): boolean => fitsInHeap(text.length * BYTES_PER_VALUE);

/** Returns the offset of the last character of the comment that starts at `at`, or `at` if no comment does. */
function endOfComment(text: string, at: number): number {
  const closer = text[at + 1] === '/' ? '\n' : text[at + 1] === '*' ? '*/' : undefined;
  if (!closer) return at;
  const found = text.indexOf(closer, at + 2);
  return found === -1 ? text.length : found + closer.length - 1;
}

/** Estimates the memory of parsed JSON, and throws if it is too deep. Only jsonc-parser needs `bytesPerEscape`. */
export function estimateParsedBytes(text: string, bytesPerEscape = 0): number {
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
      if (++depth > MAX_DEPTH) throw new TooDeepError();
    } else if (character === ']' || character === '}') depth--;
    else if (character === ',') values++;
    else if (character === '/') at = endOfComment(text, at);
  }
  return values * BYTES_PER_VALUE + escapes * bytesPerEscape;
}
