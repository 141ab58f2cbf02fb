import type * as Xmldom from '@xmldom/xmldom';
import { MAX_DEPTH, TooDeep } from '../lib/json/value.ts';
import { lazy, lazyPackage } from '../lib/lazy.ts';
import { clip } from '../lib/text/quote.ts';

const xmldom = lazyPackage<typeof Xmldom>('@xmldom/xmldom');

/** A node takes about half a kilobyte, so a body of tiny elements could otherwise fill the heap. */
const MAX_NODES = 400_000;

export class TooManyNodes extends Error {}

interface TreeBuilder {
  startElement(namespace: string, localName: string, name: string, attributes: { length: number }): void;
  endElement(...names: string[]): void;
  characters(...text: unknown[]): void;
  comment(...text: unknown[]): void;
  processingInstruction(...text: unknown[]): void;
}

/** The parser's own tree builder, made to stop at our limits. */
const boundedBuilder = lazy(() => {
  const { domHandler } = new (xmldom().DOMParser)() as unknown as { domHandler: new () => TreeBuilder };
  const stop = (cause: Error): never => {
    throw new (xmldom().ParseError)(cause.message, undefined, cause);
  };
  return class extends domHandler {
    #depth = 0;
    #nodes = 0;

    #count(nodes: number): void {
      this.#nodes += nodes;
      if (this.#nodes > MAX_NODES) stop(new TooManyNodes(`it has more than ${MAX_NODES} nodes`));
    }

    override startElement(...element: Parameters<TreeBuilder['startElement']>): void {
      if (++this.#depth > MAX_DEPTH) stop(new TooDeep());
      this.#count(1 + element[3].length);
      super.startElement(...element);
    }

    override endElement(...names: string[]): void {
      if (--this.#depth < 0) stop(new SyntaxError('the root element is closed twice'));
      super.endElement(...names);
    }

    override characters(...text: unknown[]): void {
      this.#count(1);
      super.characters(...text);
    }

    override comment(...text: unknown[]): void {
      this.#count(1);
      super.comment(...text);
    }

    override processingInstruction(...text: unknown[]): void {
      this.#count(1);
      super.processingInstruction(...text);
    }
  };
});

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
    domHandler: boundedBuilder(),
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
    throw cause instanceof TooManyNodes ? cause : new SyntaxError(clip((fault ?? message).replace(/\s+/g, ' ')));
  }
}

/** The charset that an XML declaration names. */
export function declaredCharset(bytes: Buffer): string | undefined {
  return /^\s*<\?xml\s[^>]*?encoding\s*=\s*["'](?!utf-?16)([\w.-]+)/i.exec(bytes.toString('latin1', 0, 200))?.[1];
}
