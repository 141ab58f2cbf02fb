const LEADING_LITERALS = /^(?:\^|\\A)((?:[\w/~:@,;=!&'-]|\\[/.\-_~:@,;=!&'$*+()])*)/;

/**
 * Text that every match of a regex starts with, at the start of the input.
 * It errs on the short side, and stops before `%` and `?`, so it is the same in a path as sent and as decoded.
 */
export function literalPrefix(source: string): string {
  const [found, literals] = LEADING_LITERALS.exec(source) ?? [];
  if (found === undefined || literals === undefined || mayAlternateAtTop(source)) return '';
  const text = literals.replaceAll('\\', '');
  // A quantifier takes the last character back, also across flags or an empty quotation.
  const mayBeOptional = /^(?:[*?{]|\+[*{]|\(\?[a-zA-Z-]*\)|\\Q)/.test(source.slice(found.length));
  return mayBeOptional ? text.slice(0, -1) : text;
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
