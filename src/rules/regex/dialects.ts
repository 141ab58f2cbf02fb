import { escapeRegex } from '../../lib/text/regex.ts';

// People write regexes in their own language's dialect. These translations let RE2 and JavaScript read the common ones.

/** Rewrites JavaScript's `\uXXXX` and `[^]`, which RE2 spells differently. */
export function toRe2(source: string): string {
  const forms = /\\Q[\s\S]*?(?:\\E|$)|((?:\\u[\da-fA-F]{4})+)|\\u(\{[\da-fA-F]+\})|\\[\s\S]|(\[\^\])(?=[*+?{]|$)/g;
  return source.replace(forms, (found, units, point, anyCharacter) => {
    if (anyCharacter) return '[\\s\\S]';
    if (point) return `\\x${point}`;
    if (!units) return found;
    // The escapes are parsed as a string first, so that a surrogate pair becomes one character.
    const characters: string = JSON.parse(`"${units}"`);
    return Array.from(characters, (character) => `\\x{${character.codePointAt(0)?.toString(16)}}`).join('');
  });
}

const ANCHORS: Record<string, string> = { A: '(?<![^])', z: '(?![^])', Z: '(?=\\n?(?![^]))' };

/** Rewrites leading flags, `(?P<name>`, `\Q…\E` and the anchors of Go, Java and Python. */
export function toJavaScript(source: string, ignoreCase: boolean): RegExp {
  const [leadingFlags = '', letters = ''] = /^\(\?([ims]+)\)/.exec(source) ?? [];
  const flags = [...new Set(ignoreCase ? `i${letters}` : letters)].join('');
  const translated = source
    .slice(leadingFlags.length)
    .replace(/\\Q([\s\S]*?)(?:\\E|$)|\\([\s\S])|\(\?P<|\(\?P=(\w+)\)/g, (found, quoted, escaped, reference) => {
      if (quoted !== undefined) return escapeRegex(quoted);
      if (escaped !== undefined) return ANCHORS[escaped] ?? found;
      return reference === undefined ? '(?<' : `\\k<${reference}>`;
    });
  if (/\[:\^?[a-z]+:\]/.test(translated)) {
    throw new SyntaxError('a class such as [:alpha:] cannot be combined with lookaround or backreferences');
  }
  try {
    return new RegExp(translated, `${flags}u`);
  } catch (error) {
    // Without `u` the syntax is laxer, but an unknown escape would silently stand for its letter.
    const escapes = [...translated.matchAll(/\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|[\s\S])/g)];
    const hasGroups = /\((?!\?[^<])/.test(translated);
    const isKnown = (escaped: string): boolean =>
      /^[1-9k]$/.test(escaped) ? hasGroups : escaped.length > 1 || /[^a-zA-Z]|[dDwWsSbBnrtfv]/.test(escaped);
    if (!escapes.every(([, escaped = '']) => isKnown(escaped))) throw error;
    return new RegExp(translated, flags);
  }
}
