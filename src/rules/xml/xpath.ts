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
import type { ReadMode, Source } from '../subject/source.ts';
import { withinTime } from '../time-limit.ts';

export const sampleDocument = lazy((): object => parseXml('<a/>'));

interface XPathQuery {
  expression: string;
  namespaces?: Record<string, string>;
  anyNamespace?: boolean;
}

/** Returns a function, with no time limit, that gives each selected node's text or the result of, say, `count(//a)`. */
export function compileXPath(
  { expression, namespaces = {}, anyNamespace = false }: XPathQuery,
  mode: ReadMode,
): (document: object) => Read<string[]> {
  const query = parseXPath(expression);
  checkNames(query, namespaces, sampleDocument());
  return (document) => {
    try {
      const result = evaluateXPath(query, document, { namespaces, allowAnyNamespaceForNoPrefix: anyNamespace });
      if (!isNodeSet(result)) return mode === 'presence' && !result.booleanValue() ? [] : [result.stringValue()];
      const isMarkup = (node: Node): boolean => mode === 'markup' && node.nodeType === node.ELEMENT_NODE;
      return result.toArray().map((node) => (isMarkup(node) ? String(node) : stringValueOf(node)));
    } catch (error) {
      return new Unreadable(`no verdict, since the XPath failed: ${(error as Error).message}`, true);
    }
  };
}

export function xpathSource(query: XPathQuery, mode: ReadMode): Source {
  const { expression, namespaces = {}, anyNamespace } = query;
  const select = compileXPath(query, mode);
  const id = `xpath ${JSON.stringify([expression, namespaces, anyNamespace, mode])}`;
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
