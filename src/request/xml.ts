import type * as Xmldom from '@xmldom/xmldom';
import { limitedDomHandler, TooManyNodesError, xmldom } from '../lib/private-apis/xmldom-limits.ts';
import { clip } from '../lib/text/quote.ts';

/** The parser accepts a bare `&`, which would hide the mistake of a client that forgets to escape it. */
function checkAmpersands(text: string): void {
  if (!text.includes('&')) return;
  const literalsOrBare = /<!--.*?(?:-->|$)|<!\[CDATA\[.*?(?:\]\]>|$)|<\?.*?(?:\?>|$)|&(?!#?[\w.:-]+;)/gs;
  for (const [found] of text.matchAll(literalsOrBare)) {
    if (found === '&') throw new SyntaxError('it has a bare "&", which must be written &amp;');
  }
}

/** Throws unless the text is well-formed. Entities declared in a DTD are never expanded, and using one is an error. */
export function parseXml(text: string): Xmldom.Document {
  checkAmpersands(text);
  let firstError: string | undefined;
  const parser = new (xmldom().DOMParser)({
    domHandler: limitedDomHandler(),
    locator: false,
    onError(_level, message) {
      // The parser warns about U+FFFD, but that is a legal character.
      if (message.startsWith('Unicode replacement character')) return;
      firstError ??= message;
      throw new SyntaxError(message);
    },
  });
  try {
    return parser.parseFromString(text.trimStart(), 'text/xml');
  } catch (error) {
    const { cause, message } = error as Error;
    throw cause instanceof TooManyNodesError
      ? cause
      : new SyntaxError(clip((firstError ?? message).replace(/\s+/g, ' ')));
  }
}

/** Returns the charset that the XML declaration names. */
export function declaredCharset(bytes: Buffer): string | undefined {
  return /^\s*<\?xml\s[^>]*?encoding\s*=\s*["'](?!utf-?16)([\w.-]+)/i.exec(bytes.toString('latin1', 0, 200))?.[1];
}
