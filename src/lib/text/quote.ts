const SHOWN_LENGTH = 120;

/** Shortens a text to about one line, which includes the offset `around`. */
export function clip(text: string, around = 0): string {
  if (text.length <= SHOWN_LENGTH) return text;
  const start = around < SHOWN_LENGTH - 20 ? 0 : around - 40;
  const end = start + SHOWN_LENGTH;
  return `${start > 0 ? '…' : ''}${text.slice(start, end)}${end < text.length ? '…' : ''}`;
}

/** Quotes a user's text on one line, so that surrounding spaces and control characters are visible. */
export function quote(text: string, around = 0): string {
  return JSON.stringify(clip(text, around));
}

/** Returns a plain name without quotes, and quotes any name that has spaces or unusual characters. */
export function showName(name: string): string {
  return /^[\p{L}\p{N}_.:@/-]+$/u.test(name) ? clip(name) : quote(name);
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
