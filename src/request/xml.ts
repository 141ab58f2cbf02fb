import type * as Xmldom from '@xmldom/xmldom';
import { limitedDomHandler, TooManyNodesError, xmldom } from '../lib/private-apis/xmldom-limits.ts';
import { clip } from '../lib/text/quote.ts';

/** The parser lets a bare `&` pass, which would hide a client that forgets to escape. */
function checkAmpersands(text: string): void {
  if (!text.includes('&')) return;
  const literalsOrBare = /<!--.*?(?:-->|$)|<!\[CDATA\[.*?(?:\]\]>|$)|<\?.*?(?:\?>|$)|&(?!#?[\w.:-]+;)/gs;
  for (const [found] of text.matchAll(literalsOrBare)) {
    if (found === '&') throw new SyntaxError('it has a bare "&", which must be written &amp;');
  }
}

/** Throws unless the text is well-formed. An entity that a DTD declares is never expanded: using one is an error. */
export function parseXml(text: string): Xmldom.Document {
  checkAmpersands(text);
  let fault: string | undefined;
  const parser = new (xmldom().DOMParser)({
    domHandler: limitedDomHandler(),
    locator: false,
    onError(_level, message) {
      // The parser is wary of U+FFFD, but it is a legal character.
      if (message.startsWith('Unicode replacement character')) return;
      fault ??= message;
      throw new SyntaxError(message);
    },
  });
  try {
    return parser.parseFromString(text.trimStart(), 'text/xml');
  } catch (error) {
    const { cause, message } = error as Error;
    throw cause instanceof TooManyNodesError ? cause : new SyntaxError(clip((fault ?? message).replace(/\s+/g, ' ')));
  }
}

/** The charset that an XML declaration names. */
export function declaredCharset(bytes: Buffer): string | undefined {
  return /^\s*<\?xml\s[^>]*?encoding\s*=\s*["'](?!utf-?16)([\w.-]+)/i.exec(bytes.toString('latin1', 0, 200))?.[1];
}
