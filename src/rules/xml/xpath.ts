import { lazy } from '../../lib/lazy.ts';
import {
  checkNames,
  evaluateXPath,
  isNodeSet,
  parseXPath,
  stringValueOf,
} from '../../lib/private-apis/xpath-engine.ts';
import { clip } from '../../lib/text/quote.ts';
import { type Read, Unreadable } from '../../request/unreadable.ts';
import { parseXml } from '../../request/xml.ts';
import { COST } from '../condition.ts';
import type { Purpose, Source } from '../subject/source.ts';
import { withinTime } from '../time-limit.ts';

export const sampleDocument = lazy((): object => parseXml('<a/>'));

export interface XPathQuery {
  expression: string;
  namespaces?: Record<string, string>;
  anyNamespace?: boolean;
}

/** Gives the text of each selected node, or of the one result of an expression such as `count(//a)`. It has no time limit. */
export function compileXPath(
  { expression, namespaces = {}, anyNamespace = false }: XPathQuery,
  purpose: Purpose,
): (document: object) => Read<string[]> {
  const query = parseXPath(expression);
  checkNames(query, namespaces, sampleDocument());
  return (document) => {
    try {
      const result = evaluateXPath(query, document, { namespaces, allowAnyNamespaceForNoPrefix: anyNamespace });
      if (!isNodeSet(result)) return purpose === 'presence' && !result.booleanValue() ? [] : [result.stringValue()];
      const isMarkup = (one: Node): boolean => purpose === 'markup' && one.nodeType === one.ELEMENT_NODE;
      return result.toArray().map((one) => (isMarkup(one) ? String(one) : stringValueOf(one)));
    } catch (error) {
      return new Unreadable(`no verdict, since the XPath failed: ${(error as Error).message}`, true);
    }
  };
}

export function xpathSource(query: XPathQuery, purpose: Purpose): Source {
  const { expression, namespaces = {}, anyNamespace } = query;
  const select = compileXPath(query, purpose);
  const id = `xpath ${JSON.stringify([expression, namespaces, anyNamespace, purpose])}`;
  return {
    id,
    cost: COST.search,
    label: `at ${clip(expression)}`,
    read(request) {
      const { xml, bytes } = request.body;
      if (xml instanceof Unreadable) return xml;
      const size = (bytes as Buffer).length;
      return request.remember(id, () => withinTime(request, select, size, () => select(xml)));
    },
    hintIfAbsent({ body: { xml } }) {
      const namespace = xml instanceof Unreadable ? undefined : xml.documentElement?.namespaceURI;
      if (!namespace || anyNamespace || Object.values(namespaces).includes(namespace)) return undefined;
      return `the body uses the namespace ${JSON.stringify(clip(namespace))}; give it a prefix in "namespaces"`;
    },
  };
}
