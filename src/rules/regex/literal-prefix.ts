const LEADING_LITERALS = /^(\^|\\A)((?:[\w/~:@,;=!&'-]|\\[/.\-_~:@,;=!&'$*+()]){0,256})/;

interface SplitRegex {
  /** The text that every matching input starts with. It has no `%` or `?`, so decoding a path leaves it unchanged. */
  prefix: string;
  /** An input matches if it starts with the prefix and, without its first `skip` characters, matches `rest`. */
  rest: string;
  skip: number;
}

/** Splits the literal prefix off an anchored regex. When in doubt, it returns a shorter prefix. */
export function splitRegex(source: string): SplitRegex {
  const [found, anchor = '', literals = ''] = LEADING_LITERALS.exec(source) ?? [];
  if (found === undefined || mayAlternateAtTop(source)) return { prefix: '', rest: source, skip: 0 };
  const characters: string[] = literals.match(/\\?./g) ?? [];
  // A quantifier applies to the last character, even across flags or an empty `\Q\E`, so that one is not literal.
  if (/^(?:[*?{]|\+\??[*{(\\]|\(\?[a-zA-Z-]*\)|\\Q)/.test(source.slice(found.length))) characters.pop();
  const prefix = characters.join('').replaceAll('\\', '');
  // The last character stays in `rest`, in case `\b` or `+` follows it. A lookbehind may need all the characters.
  const skipped = /\(\?<[=!]/.test(source) ? [] : characters.slice(0, -1);
  return { prefix, rest: anchor + source.slice(anchor.length + skipped.join('').length), skip: skipped.length };
}

function mayAlternateAtTop(source: string): boolean {
  if (!source.includes('|')) return false;
  // RE2 and JavaScript disagree on where these constructs end, so a top-level `|` cannot be ruled out.
  if (/\\Q|\[\^?\]|\[:/.test(source)) return true;
  let depth = 0;
  for (const character of source.replace(/\\[\s\S]/g, '_').replace(/\[[^\]]*\]/g, '_')) {
    if (character === '(') depth++;
    else if (character === ')') depth--;
    else if (character === '|' && depth === 0) return true;
  }
  return false;
}
