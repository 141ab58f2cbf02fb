import type { Attr, Element, Node } from '@xmldom/xmldom';
import { compareTexts, isText, localName, XMLNS, type XmlTree } from '../xml/xml-tree.ts';
import { attributesOf } from './xml-document.ts';

// Normalizes two XML documents, so that only the differences that WireMock counts remain.

export interface XmlCompareOptions {
  namespaceAwareness: 'STRICT' | 'LEGACY' | 'NONE';
  ignoreOrderOfSameNode: boolean;
  /** XMLUnit's names for the comparisons that are left out. */
  exempted: ReadonlySet<string>;
}

type Child = XmlTree | string;

const XSI = 'http://www.w3.org/2001/XMLSchema-instance';
/** A request may have these attributes even if the expected element does not. */
const OPTIONAL_ATTRIBUTES = ['type', 'schemaLocation', 'noNamespaceSchemaLocation'].map((name) => `{${XSI}}${name}`);

const textOf = (child: Child): string => (typeof child === 'string' ? child : child.children.map(textOf).join(''));
const kindOf = (child: Child): string =>
  typeof child === 'object' ? 'element' : child.startsWith('<![CDATA[') ? 'cdata' : 'text';

function nameOf({ nodeName, localName, namespaceURI }: Node, { namespaceAwareness }: XmlCompareOptions): string {
  if (namespaceAwareness === 'NONE') return nodeName;
  return (namespaceURI && namespaceAwareness === 'STRICT' ? `{${namespaceURI}}` : '') + localName;
}

/** The value of `xsi:type` is a qualified name, so its prefix is resolved just as an element's is. */
function attributeValue({ namespaceURI, localName, value }: Attr, element: Element): string {
  if (namespaceURI !== XSI || localName !== 'type') return value.trim();
  const [local, prefix = ''] = value.trim().split(':').reverse();
  return `{${element.lookupNamespaceURI(prefix) ?? ''}}${local}`;
}

function childrenOf(element: Element, options: XmlCompareOptions): Child[] {
  const joinsCdata = options.namespaceAwareness === 'LEGACY' || options.exempted.has('NODE_TYPE');
  const children: Child[] = [];
  for (const node of Array.from(element.childNodes)) {
    const value = node.nodeValue ?? '';
    if (node.nodeType === node.ELEMENT_NODE) children.push(comparableTree(node as Element, options));
    if (!isText(node)) continue;
    const text =
      node.nodeType === node.TEXT_NODE || joinsCdata || !value.trim() ? value : `<![CDATA[${value.trim()}]]>`;
    children.push(typeof children.at(-1) === 'string' ? children.pop() + text : text);
  }
  const keyOf = (child: Child): string => (typeof child === 'string' ? '' : localName(child.name));
  return children
    .map((child) => (typeof child === 'string' ? child.trim() : child))
    .filter((child) => child !== '')
    .sort(
      (a, b) =>
        compareTexts(keyOf(a), keyOf(b)) || (options.ignoreOrderOfSameNode ? compareTexts(textOf(a), textOf(b)) : 0),
    );
}

export function comparableTree(element: Element, options: XmlCompareOptions): XmlTree {
  const attributes = attributesOf(element)
    .filter(({ namespaceURI }) => namespaceURI !== XMLNS || options.namespaceAwareness === 'NONE')
    .map((attribute): [string, string] => [nameOf(attribute, options), attributeValue(attribute, element)]);
  return { name: nameOf(element, options), attributes, children: childrenOf(element, options) };
}

function alignedName(expected: string, got: string, exempted: ReadonlySet<string>): string {
  const namespaceOf = (name: string): string => name.slice(0, -localName(name).length);
  // An expected element without a namespace matches an element in any namespace.
  const ignoresNamespace = namespaceOf(expected) === '' || exempted.has('NAMESPACE_URI');
  return namespaceOf(ignoresNamespace ? expected : got) + localName(exempted.has('ELEMENT_TAG_NAME') ? expected : got);
}

function alignedAttributes(expected: XmlTree, got: XmlTree, exempted: ReadonlySet<string>): XmlTree['attributes'] {
  const wanted = new Map(expected.attributes);
  const gotAttributes = new Map(
    got.attributes.filter(([name]) => wanted.has(name) || !OPTIONAL_ATTRIBUTES.includes(name)),
  );
  const countOf = (attributes: Map<string, string>): number =>
    [...attributes.keys()].filter((name) => !OPTIONAL_ATTRIBUTES.includes(name)).length;
  if (countOf(gotAttributes) !== countOf(wanted) && !exempted.has('ELEMENT_NUM_ATTRIBUTES')) return [...gotAttributes];
  const locations = { SCHEMA_LOCATION: 'schemaLocation', NO_NAMESPACE_SCHEMA_LOCATION: 'noNamespaceSchemaLocation' };
  const ignored = Object.entries(locations).flatMap(([key, name]) => (exempted.has(key) ? `{${XSI}}${name}` : []));
  return expected.attributes.flatMap(([name, value]): XmlTree['attributes'] => {
    const isExempt =
      ignored.includes(name) || exempted.has(gotAttributes.has(name) ? 'ATTR_VALUE' : 'ATTR_NAME_LOOKUP');
    const aligned = isExempt ? value : gotAttributes.get(name);
    return aligned === undefined ? [] : [[name, aligned]];
  });
}

function alignedChildren(expected: XmlTree, got: XmlTree, exempted: ReadonlySet<string>): Child[] {
  const allowsMore = exempted.has('CHILD_NODELIST_LENGTH');
  const unused = [...got.children].reverse();
  const paired = expected.children.flatMap((child): Child[] => {
    const index = allowsMore ? unused.findLastIndex((other) => typeof other === typeof child) : unused.length - 1;
    const [other] = index === -1 ? [] : unused.splice(index, 1);
    if (other === undefined) return allowsMore && exempted.has('CHILD_LOOKUP') ? [child] : [];
    if (typeof child === 'object' && typeof other === 'object') return [aligned(child, other, exempted)];
    return [kindOf(child) === kindOf(other) && exempted.has('TEXT_VALUE') ? child : other];
  });
  return allowsMore ? paired : [...paired, ...unused.reverse()];
}

/** Returns a copy of `got` in which each difference that does not count is replaced by what `expected` has. */
export function aligned(expected: XmlTree, got: XmlTree, exempted: ReadonlySet<string>): XmlTree {
  return {
    name: alignedName(expected.name, got.name, exempted),
    attributes: alignedAttributes(expected, got, exempted),
    children: alignedChildren(expected, got, exempted),
  };
}
