import type { Document, Node } from '@xmldom/xmldom';
import { interner } from '../../lib/intern.ts';
import {
  checkNames,
  evaluateXPath,
  isNodeSet,
  isNumberResult,
  parseXPath,
  prefixesIn,
  skipPrefixedInBareSearches,
} from '../../lib/private-apis/xpath-engine.ts';
import { sampleDocument } from '../xml/xpath.ts';
import { printXml } from './xml-document.ts';

/** A node, or the text of a computed result such as that of `count(//a)`. */
export type XPathResult = Node | string;

type Select = (document: Document) => XPathResult[];

/** Returns the text that WireMock passes to a matcher or a template for a result. */
export function resultText(result: XPathResult): string {
  if (typeof result === 'string') return result;
  const { nodeType, nodeName, nodeValue } = result;
  if (nodeType === result.TEXT_NODE || nodeType === result.ATTRIBUTE_NODE) return nodeValue ?? '';
  if (nodeType !== result.ELEMENT_NODE && nodeType !== result.DOCUMENT_NODE) return `[${nodeName}: ${nodeValue}]`;
  return printXml(result, { isIndented: true, dropsBlankText: false });
}

function compile(expression: string, declared: Record<string, string> | undefined): Select {
  const query = parseXPath(expression);
  // An undeclared prefix finds nothing in WireMock, so it gets a namespace that no document uses.
  const unused = Object.fromEntries(prefixesIn(query).map((prefix) => [prefix, 'urn:mockport:none']));
  const namespaces = { ...unused, ...declared };
  // Java finds `<p:a>` by the name `a` in every path except a bare `//a`, for which it takes a shortcut.
  if (!declared) skipPrefixedInBareSearches(query);
  checkNames(query, namespaces, sampleDocument());
  // Without declarations, WireMock reads the document as if it had no namespaces.
  const options = declared
    ? { namespaces }
    : { namespaces, allowAnyNamespaceForNoPrefix: true, functions: { 'namespace-uri': () => '' } };
  return (document) => {
    const result = evaluateXPath(query, document, options);
    if (isNodeSet(result)) return result.toArray() as unknown as Node[];
    return [isNumberResult(result) ? result.numberValue().toLocaleString('en-US') : result.stringValue()];
  };
}

const shared = interner<Select>();

/** Throws if the XPath is not valid. The caller must put a time limit on the returned function. */
export const compileWireMockXPath = (expression: string, namespaces?: Record<string, string>): Select =>
  shared(JSON.stringify([expression, namespaces]), () => compile(expression, namespaces));
