import type * as XPath from 'xpath';
import { lazy, lazyPackage } from '../../lazy.ts';
import { type Read, Unreadable } from '../../request/unreadable.ts';
import { parseXml } from '../../request/xml.ts';
import { clip } from '../../text/quote.ts';
import { COST } from '../condition.ts';
import type { Source } from '../subject/source.ts';
import { nodesOf } from '../syntax-tree.ts';
import { withinTime } from '../time-limit.ts';

/** What the package exports but leaves out of its types. */
interface Untyped {
  XPath: new (expression: object) => object;
  FunctionCall: new () => object;
  VariableReference: new () => object;
  XNodeSet: new () => XPath.XPathNodeSet & { toUnsortedArray(): Node[]; stringForNode(node: Node): string | null };
}

const xpath = lazyPackage<typeof XPath & Untyped>('xpath');
const trialDocument = lazy(() => parseXml('<a/>') as unknown as Node);

/** The parser accepts unknown prefixes, functions and variables, which would fail only on some requests. */
function checkNames(query: XPath.XPathEvaluator, namespaces: Record<string, string>): void {
  const { XPath: Expression, FunctionCall, VariableReference } = xpath();
  const nodes = nodesOf((query as unknown as { expression: object }).expression);
  for (const { prefix } of nodes as Set<{ prefix?: string | null }>) {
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
  const query = xpath().parse(expression);
  checkNames(query, namespaces);
  const id = `xpath ${JSON.stringify([expression, namespaces, forPresence])}`;

  const select = (node: Node): Read<string[]> => {
    try {
      const result = query.evaluate({ node, namespaces });
      if (result instanceof xpath().XNodeSet)
        return result.toUnsortedArray().map((one) => result.stringForNode(one) ?? '');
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
