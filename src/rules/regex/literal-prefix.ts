const LEADING_LITERALS = /^(\^|\\A)((?:[\w/~:@,;=!&'-]|\\[/.\-_~:@,;=!&'$*+()]){0,256})/;

export interface SplitRegex {
  /** Text that every input with a match starts with. It has no `%` or `?`, so decoding a path leaves it as it is. */
  prefix: string;
  /** An input matches if it starts with the prefix and, without its first `skip` characters, matches `rest`. */
  rest: string;
  skip: number;
}

/** Splits the literal start off an anchored regex. It errs on the short side. */
export function splitRegex(source: string): SplitRegex {
  const [found, anchor = '', literals = ''] = LEADING_LITERALS.exec(source) ?? [];
  if (found === undefined || mayAlternateAtTop(source)) return { prefix: '', rest: source, skip: 0 };
  const characters: string[] = literals.match(/\\?./g) ?? [];
  // A quantifier takes the last character back, also across flags or an empty quotation.
  if (/^(?:[*?{]|\+\??[*{(\\]|\(\?[a-zA-Z-]*\)|\\Q)/.test(source.slice(found.length))) characters.pop();
  const prefix = characters.join('').replaceAll('\\', '');
  // The last character stays, for a `\b` or a `+` after it. A lookbehind may need them all.
  const skipped = /\(\?<[=!]/.test(source) ? [] : characters.slice(0, -1);
  return { prefix, rest: anchor + source.slice(anchor.length + skipped.join('').length), skip: skipped.length };
}

function mayAlternateAtTop(source: string): boolean {
  if (!source.includes('|')) return false;
  // The engines disagree on where these end.
  if (/\\Q|\[\^?\]|\[:/.test(source)) return true;
  let depth = 0;
  for (const character of source.replace(/\\[\s\S]/g, '_').replace(/\[[^\]]*\]/g, '_')) {
    if (character === '(') depth++;
    else if (character === ')') depth--;
    else if (character === '|' && depth === 0) return true;
  }
  return false;
}
