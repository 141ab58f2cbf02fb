import type * as XPath from 'xpath';
import { lazy } from '../../lazy.ts';
import { type Read, Unreadable } from '../../request/unreadable.ts';
import { parseXml } from '../../request/xml.ts';
import { clip } from '../../text/quote.ts';
import { COST } from '../condition.ts';
import type { Source } from '../subject/source.ts';
import { nodesOf } from '../syntax-tree.ts';
import { withinTime } from '../time-limit.ts';
import { prepareDocument, xpathEngine } from './xpath-engine.ts';

const trialDocument = lazy(() => parseXml('<a/>') as unknown as Node);

/** The parser accepts unknown axes, prefixes, functions and variables, which would fail only on some requests. */
function checkNames(query: XPath.XPathEvaluator, namespaces: Record<string, string>): void {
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

/** The text of each selected node, or of the one result of an expression such as `count(//a)`. */
export function xpathSource(expression: string, namespaces: Record<string, string>, forPresence: boolean): Source {
  const query = xpathEngine().parse(expression);
  checkNames(query, namespaces);
  const id = `xpath ${JSON.stringify([expression, namespaces, forPresence])}`;

  const select = (node: Node): Read<string[]> => {
    prepareDocument(node);
    try {
      const result = query.evaluate({ node, namespaces });
      if (result instanceof xpathEngine().XNodeSet) return result.nodes.map((one) => result.stringForNode(one) ?? '');
      return forPresence && !result.booleanValue() ? [] : [result.stringValue()];
    } catch (error) {
      return new Unreadable(`no verdict, since the XPath failed: ${(error as Error).message}`, true);
    }
  };

  return {
    id,
    cost: COST.search,
    label: `at ${clip(expression)}`,
    read(request) {
      const { xml, bytes } = request.body;
      if (xml instanceof Unreadable) return xml;
      const size = (bytes as Buffer).length;
      return request.remember(id, () => withinTime(request, query, size, () => select(xml as unknown as Node)));
    },
    hintIfAbsent({ body: { xml } }) {
      const namespace = xml instanceof Unreadable ? undefined : xml.documentElement?.namespaceURI;
      if (!namespace || Object.values(namespaces).includes(namespace)) return undefined;
      return `the body uses the namespace ${JSON.stringify(clip(namespace))}; give it a prefix in "namespaces"`;
    },
  };
}
