import type * as XPath from 'xpath';
import { lazy, lazyPackage } from '../lazy.ts';

interface NodeSet extends XPath.XPathNodeSet {
  nodes: Node[];
  size: number;
  tree: unknown;
  members?: Set<Node>;
  add(node: Node): void;
  stringForNode(node: Node): string | null;
}

/** What the package exports but leaves out of its types. It is not public, which is why its version is pinned. */
interface Untyped {
  XPath: new (expression: object) => object;
  FunctionCall: new () => object;
  VariableReference: new () => object;
  NodeTest: {
    nameSpaceMatches(prefix: string | null, context: { allowAnyNamespaceForNoPrefix?: boolean }, node: Node): boolean;
  };
  XNumber: new () => object;
  XNodeSet: { new (): NodeSet; prototype: NodeSet };
}

const xpath = lazyPackage<typeof XPath & Untyped>('xpath');

/** For the documents that we query, which never change. */
const positions = new WeakMap<Node, () => Map<Node, number>>();

/** The package's node sets take quadratic time to fill and to sort, which is seconds for a few thousand siblings. */
export const xpathEngine = lazy(() => {
  const { prototype } = xpath().XNodeSet;
  const { toArray } = prototype;
  prototype.add = function (node) {
    this.members ??= new Set();
    if (this.members.has(node)) return;
    this.members.add(node);
    this.size = this.nodes.push(node);
    this.tree = null;
  };
  prototype.toArray = function () {
    if (this.size < 2) return [...this.nodes];
    const order = positions.get(this.nodes[0]?.ownerDocument as Node)?.();
    if (!order || !this.nodes.every((node) => order.has(node))) return toArray.call(this);
    return this.nodes.toSorted((a, b) => (order.get(a) as number) - (order.get(b) as number));
  };
  prototype.first = function () {
    return this.toArray()[0] ?? null;
  };
  // By itself, the option leaves out the nodes that have a prefix.
  const { NodeTest } = xpath();
  const { nameSpaceMatches } = NodeTest;
  NodeTest.nameSpaceMatches = (prefix, context, node) =>
    (!prefix && context.allowAnyNamespaceForNoPrefix) || nameSpaceMatches(prefix, context, node);
  return xpath();
});

/** Lets the engine sort this document's nodes by number. */
export function prepareDocument(document: Node): void {
  if (!positions.has(document))
    positions.set(
      document,
      lazy(() => numberNodes(document, new Map())),
    );
}

function numberNodes(node: Node, order: Map<Node, number>): Map<Node, number> {
  order.set(node, order.size);
  for (const attribute of Array.from((node as Element).attributes ?? [])) order.set(attribute, order.size);
  for (let child = node.firstChild; child; child = child.nextSibling) numberNodes(child, order);
  return order;
}
