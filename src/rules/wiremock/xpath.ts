import type { Document, Node } from '@xmldom/xmldom';
import { interner } from '../../lib/intern.ts';
import { prepareDocument, xpathEngine } from '../../lib/private-apis/xpath-engine.ts';
import { nodesOf } from '../syntax-tree.ts';
import { checkNames } from '../xml/xpath.ts';
import { printXml } from './xml-document.ts';

/** A node, or the text of a computed result such as that of `count(//a)`. */
export type XPathResult = Node | string;

type Select = (document: Document) => XPathResult[];

/** As WireMock hands a result to a matcher or a template. */
export function resultText(result: XPathResult): string {
  if (typeof result === 'string') return result;
  const { nodeType, nodeName, nodeValue } = result;
  if (nodeType === result.TEXT_NODE || nodeType === result.ATTRIBUTE_NODE) return nodeValue ?? '';
  if (nodeType !== result.ELEMENT_NODE && nodeType !== result.DOCUMENT_NODE) return `[${nodeName}: ${nodeValue}]`;
  return printXml(result, { isIndented: true, dropsBlankText: false });
}

/** The parts of the engine's syntax tree that are used here. */
interface SyntaxNode {
  prefix?: string | null;
  steps?: { axis: number; nodeTest: { localName?: string; matches(node: Node, context: unknown): boolean } }[];
}

const AXES = { child: 3, descendantOrSelf: 5, self: 12 };

/** A prefix that is not declared finds nothing in WireMock, so it gets a namespace that no document uses. */
function unknownPrefixesOf(syntax: SyntaxNode[]): Record<string, string> {
  return Object.fromEntries(
    syntax.flatMap(({ prefix }) => (prefix && prefix !== 'xml' ? [[prefix, 'urn:mockport:none']] : [])),
  );
}

/** Java finds `<p:a>` by the name `a` in any path but one that is only `//a`, for which it takes a short cut. */
function skipPrefixedInBareSearches(syntax: SyntaxNode[]): void {
  for (const { steps = [] } of syntax) {
    const [search, step, more] = steps[0]?.axis === AXES.self ? steps.slice(1) : steps;
    if (more || search?.axis !== AXES.descendantOrSelf || step?.axis !== AXES.child || !step.nodeTest.localName)
      continue;
    const matches = step.nodeTest.matches.bind(step.nodeTest);
    step.nodeTest.matches = (node, context) => !node.prefix && matches(node, context);
  }
}

function compile(expression: string, declared: Record<string, string> | undefined): Select {
  const query = xpathEngine().parse(expression);
  const syntax = [...nodesOf((query as unknown as { expression: object }).expression)] as SyntaxNode[];
  const namespaces = { ...unknownPrefixesOf(syntax), ...declared };
  if (!declared) skipPrefixedInBareSearches(syntax);
  checkNames(query, namespaces);
  // Without declarations, WireMock reads the document as if it had no namespaces.
  const options = declared
    ? { namespaces }
    : { namespaces, allowAnyNamespaceForNoPrefix: true, functions: { 'namespace-uri': () => '' } };
  return (document) => {
    const node = document as unknown as globalThis.Node;
    prepareDocument(node);
    const result = query.evaluate({ ...options, node });
    if (result instanceof xpathEngine().XNodeSet) return result.toArray() as unknown as Node[];
    if (!(result instanceof xpathEngine().XNumber)) return [result.stringValue()];
    return [result.numberValue().toLocaleString('en-US')];
  };
}

const shared = interner<Select>();

/** Throws if the XPath is not valid. The search has no time limit of its own. */
export const compileWireMockXPath = (expression: string, namespaces?: Record<string, string>): Select =>
  shared(JSON.stringify([expression, namespaces]), () => compile(expression, namespaces));
