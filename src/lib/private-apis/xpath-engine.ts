import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type * as XPath from 'xpath';
import { lazy } from '../lazy.ts';
import { assertPresent } from './missing-api.ts';
import { nodesOf } from './syntax-tree.ts';

// The `xpath` package, patched in a copy of our own. Its version is pinned, because none of these types is public.

interface NodeSet extends XPath.XPathNodeSet {
  nodes: Node[];
  size: number;
  tree: unknown;
  members?: Set<Node>;
  add(node: Node): void;
  stringForNode(node: Node): string | null;
}

interface PrivateExports {
  XPath: new (expression: object) => object;
  FunctionCall: new () => object;
  VariableReference: new () => object;
  NodeTest: {
    nameSpaceMatches(prefix: string | null, context: { allowAnyNamespaceForNoPrefix?: boolean }, node: Node): boolean;
  };
  Step: { CHILD: number; DESCENDANTORSELF: number; SELF: number };
  XNumber: new () => object;
  XNodeSet: { new (): NodeSet; prototype: NodeSet };
}

interface SyntaxNode {
  prefix?: string | null;
  axis?: number;
  steps?: { axis: number; nodeTest: { localName?: string; matches(node: Element, context: unknown): boolean } }[];
}

type Engine = typeof XPath & PrivateExports;
type Query = XPath.XPathEvaluator;

const UNKNOWN_AXIS = -1;

const syntaxOf = (query: Query): SyntaxNode[] => [...nodesOf((query as { expression?: object }).expression ?? {})];

/** Runs the package's one file again, so that the patches never reach the copy that the user's code imports. */
function loadPrivateCopy(): Engine {
  const exports = {};
  // Unlike `vm.compileFunction`, `Function` stays in the caller's realm, which matters inside Jest's sandbox.
  new Function('exports', readFileSync(createRequire(import.meta.url).resolve('xpath'), 'utf8'))(exports);
  return exports as Engine;
}

/** The position of each node of a document, computed on first use. A document never changes once it is queried. */
const positions = new WeakMap<Node, () => Map<Node, number>>();

function numberNodes(node: Node, order = new Map<Node, number>()): Map<Node, number> {
  order.set(node, order.size);
  for (const attribute of Array.from((node as Element).attributes ?? [])) order.set(attribute, order.size);
  for (let child = node.firstChild; child; child = child.nextSibling) numberNodes(child, order);
  return order;
}

/** The package's node sets take quadratic time to fill and to sort, which is seconds for a few thousand siblings. */
function speedUpNodeSets({ XNodeSet }: Engine): void {
  const { prototype } = XNodeSet;
  const { toArray } = prototype;
  // Node sets of another layout are left as they are, which is slow but correct.
  if (Object.keys(new XNodeSet()).sort().join() !== 'nodes,size,tree') return;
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
}

const engine = lazy(() => {
  const xpath = loadPrivateCopy();
  const { parse, XPath, FunctionCall, VariableReference, NodeTest, Step, XNumber, XNodeSet } = xpath;
  assertPresent('xpath', { parse, XPath, FunctionCall, VariableReference, NodeTest, Step, XNumber, XNodeSet });
  const { nameSpaceMatches } = NodeTest;
  const sample = syntaxOf(parse('p:a/unknown::b'));
  assertPresent('xpath', {
    nameSpaceMatches,
    stringForNode: XNodeSet.prototype.stringForNode,
    'prefixes in its syntax tree': sample.some(({ prefix }) => prefix === 'p'),
    'steps in its syntax tree': sample.some(({ steps }) => steps?.[1]?.axis === UNKNOWN_AXIS),
  });
  speedUpNodeSets(xpath);
  // Unpatched, `allowAnyNamespaceForNoPrefix` skips the nodes that have a prefix.
  NodeTest.nameSpaceMatches = (prefix, context, node) =>
    (!prefix && context.allowAnyNamespaceForNoPrefix) || nameSpaceMatches(prefix, context, node);
  return xpath;
});

export const parseXPath = (expression: string): Query => engine().parse(expression);

export function evaluateXPath(query: Query, document: object, options: XPath.XPathEvaluateOptions) {
  const node = document as Node;
  positions.set(node, positions.get(node) ?? lazy(() => numberNodes(node)));
  return query.evaluate({ ...options, node });
}

export const isNodeSet = (result: object): result is XPath.XPathNodeSet => result instanceof engine().XNodeSet;
export const isNumberResult = (result: object): boolean => result instanceof engine().XNumber;
export const stringValueOf = (node: Node): string => engine().XNodeSet.prototype.stringForNode(node) ?? '';

/** Returns the namespace prefixes that the query uses and that need a declaration. */
export const prefixesIn = (query: Query): string[] =>
  syntaxOf(query).flatMap(({ prefix }) => (prefix && prefix !== 'xml' ? prefix : []));

/**
 * Throws for an unknown axis, prefix, function or variable. The parser accepts them all, and they would then fail
 * only on some requests. Functions and variables are tried out on `sample`, which may be any document.
 */
export function checkNames(query: Query, namespaces: Record<string, string>, sample: object): void {
  const { XPath, FunctionCall, VariableReference } = engine();
  const nodes = syntaxOf(query);
  if (nodes.some(({ axis }) => axis === UNKNOWN_AXIS)) throw new SyntaxError('the name before "::" is no axis');
  const unknown = prefixesIn(query).find((prefix) => !Object.hasOwn(namespaces, prefix));
  if (unknown) throw new SyntaxError(`the prefix "${unknown}" is not declared; add it to "namespaces"`);
  const options = { node: sample as Node, namespaces };
  for (const node of nodes) {
    if (node instanceof FunctionCall || node instanceof VariableReference) {
      query.evaluate.call({ expression: new XPath(node) }, options);
    }
  }
  query.evaluate(options);
}

/** Makes each path of the form `//a` or `.//a` in the query skip the elements that have a prefix, such as `<p:a>`. */
export function skipPrefixedInBareSearches(query: Query): void {
  const { CHILD, DESCENDANTORSELF, SELF } = engine().Step;
  for (const { steps = [] } of syntaxOf(query)) {
    const [search, step, more] = steps[0]?.axis === SELF ? steps.slice(1) : steps;
    if (more || search?.axis !== DESCENDANTORSELF || step?.axis !== CHILD || !step.nodeTest.localName) continue;
    const matches = step.nodeTest.matches.bind(step.nodeTest);
    step.nodeTest.matches = (node, context) => !node.prefix && matches(node, context);
  }
}
