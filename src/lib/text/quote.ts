const SHOWN_LENGTH = 120;

/** At most a line's worth of a text, from a little before `around`. */
export function clip(text: string, around = 0): string {
  if (text.length <= SHOWN_LENGTH) return text;
  const start = around < SHOWN_LENGTH - 20 ? 0 : around - 40;
  const end = start + SHOWN_LENGTH;
  return `${start > 0 ? '…' : ''}${text.slice(start, end)}${end < text.length ? '…' : ''}`;
}

/** Shows a user's text on one line, with its ends and its control characters visible. */
export function quote(text: string, around = 0): string {
  return JSON.stringify(clip(text, around));
}

/** Shows a name bare, unless that would hide something in it. */
export function showName(name: string): string {
  return /^[\p{L}\p{N}_.:@/-]+$/u.test(name) ? clip(name) : quote(name);
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
