import type * as Xmldom from '@xmldom/xmldom';
import { MAX_DEPTH, TooDeepError } from '../json/value.ts';
import { lazy, lazyPackage } from '../lazy.ts';
import { assertPresent } from './missing-api.ts';

// xmldom has no limits of its own. Its version is pinned, because the `domHandler` option that adds them is private.

export const xmldom = lazyPackage<typeof Xmldom>('@xmldom/xmldom');

/** A node takes nearly a kilobyte, so a body of tiny elements could otherwise fill the heap. */
const MAX_NODES = 400_000;

export class TooManyNodesError extends Error {}

interface DomHandler {
  startElement(namespace: string, localName: string, name: string, attributes: { length: number }): void;
  endElement(...names: string[]): void;
  characters(...text: unknown[]): void;
  comment(...text: unknown[]): void;
  processingInstruction(...text: unknown[]): void;
}

/** The parser's own tree builder, extended to stop at our limits and at a root element that is closed twice. */
export const limitedDomHandler = lazy((): (new () => DomHandler) => {
  const { domHandler } = new (xmldom().DOMParser)() as unknown as { domHandler: new () => DomHandler };
  const methods = ['startElement', 'endElement', 'characters', 'comment', 'processingInstruction'];
  assertPresent('@xmldom/xmldom', { domHandler: methods.every((name) => domHandler?.prototype[name]) });
  const stop = (cause: Error): never => {
    throw new (xmldom().ParseError)(cause.message, undefined, cause);
  };
  return class extends domHandler {
    #depth = 0;
    #nodes = 0;

    #count(nodes: number): void {
      this.#nodes += nodes;
      if (this.#nodes > MAX_NODES) stop(new TooManyNodesError(`it has more than ${MAX_NODES} nodes`));
    }

    override startElement(...element: Parameters<DomHandler['startElement']>): void {
      if (++this.#depth > MAX_DEPTH) stop(new TooDeepError());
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
