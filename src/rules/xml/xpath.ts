import type * as XPath from 'xpath';
import { lazy } from '../../lib/lazy.ts';
import { prepareDocument, xpathEngine } from '../../lib/private-apis/xpath-engine.ts';
import { clip } from '../../lib/text/quote.ts';
import { type Read, Unreadable } from '../../request/unreadable.ts';
import { parseXml } from '../../request/xml.ts';
import { COST } from '../condition.ts';
import type { Purpose, Source } from '../subject/source.ts';
import { nodesOf } from '../syntax-tree.ts';
import { withinTime } from '../time-limit.ts';

const trialDocument = lazy(() => parseXml('<a/>') as unknown as Node);

/** The parser accepts unknown axes, prefixes, functions and variables, which would fail only on some requests. */
export function checkNames(query: XPath.XPathEvaluator, namespaces: Record<string, string>): void {
  const { XPath: Expression, FunctionCall, VariableReference } = xpathEngine();
  const nodes = nodesOf((query as unknown as { expression: object }).expression);
  for (const { prefix, axis } of nodes as Set<{ prefix?: string | null; axis?: number }>) {
    if (axis === -1) throw new SyntaxError('the name before "::" is no axis');
    if (prefix && prefix !== 'xml' && !Object.hasOwn(namespaces, prefix)) {
      throw new SyntaxError(`the prefix "${prefix}" is not declared; add it to "namespaces"`);
    }
  }
  const options = { node: trialDocument(), namespaces };
  for (const node of nodes) {
    if (node instanceof FunctionCall || node instanceof VariableReference) {
      query.evaluate.call({ expression: new Expression(node) }, options);
    }
  }
  query.evaluate(options);
}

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
  const query = xpathEngine().parse(expression);
  checkNames(query, namespaces);
  return (document) => {
    const node = document as Node;
    prepareDocument(node);
    try {
      const result = query.evaluate({ node, namespaces, allowAnyNamespaceForNoPrefix: anyNamespace });
      if (!(result instanceof xpathEngine().XNodeSet)) {
        return purpose === 'presence' && !result.booleanValue() ? [] : [result.stringValue()];
      }
      const isMarkup = (one: Node): boolean => purpose === 'markup' && one.nodeType === one.ELEMENT_NODE;
      return result.toArray().map((one) => (isMarkup(one) ? String(one) : (result.stringForNode(one) ?? '')));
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
