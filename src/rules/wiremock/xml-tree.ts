import type { Attr, Element, Node } from '@xmldom/xmldom';
import type { Tree } from '../xml/xml-tree.ts';
import { isText, XMLNS } from '../xml/xml-tree.ts';
import { attributesOf } from './xml-document.ts';

// Brings two documents into a form in which only those differences remain that WireMock counts.

export interface Comparison {
  namespaceAwareness: 'STRICT' | 'LEGACY' | 'NONE';
  ignoreOrderOfSameNode: boolean;
  /** XMLUnit's names for the comparisons that are left out. */
  exempted: ReadonlySet<string>;
}

type Child = Tree | string;

const XSI = 'http://www.w3.org/2001/XMLSchema-instance';
/** A request may have these attributes even if the expected element does not. */
const OPTIONAL_ATTRIBUTES = ['type', 'schemaLocation', 'noNamespaceSchemaLocation'].map((name) => `{${XSI}}${name}`);

export const localName = (name: string): string => name.slice(name.lastIndexOf('}') + 1);
const textOf = (child: Child): string => (typeof child === 'string' ? child : child.children.map(textOf).join(''));
const kindOf = (child: Child): string =>
  typeof child === 'object' ? 'element' : child.startsWith('<![CDATA[') ? 'cdata' : 'text';
const compareTexts = (a: string, b: string): number => Number(a > b) - Number(a < b);

function nameOf({ nodeName, localName, namespaceURI }: Node, { namespaceAwareness }: Comparison): string {
  if (namespaceAwareness === 'NONE') return nodeName;
  return (namespaceURI && namespaceAwareness === 'STRICT' ? `{${namespaceURI}}` : '') + localName;
}

/** The value of `xsi:type` is a name, whose prefix counts no more than an element's does. */
function attributeValue({ namespaceURI, localName, value }: Attr, element: Element): string {
  if (namespaceURI !== XSI || localName !== 'type') return value.trim();
  const [local, prefix = ''] = value.trim().split(':').reverse();
  return `{${element.lookupNamespaceURI(prefix) ?? ''}}${local}`;
}

function childrenOf(element: Element, comparison: Comparison): Child[] {
  const joinsCdata = comparison.namespaceAwareness === 'LEGACY' || comparison.exempted.has('NODE_TYPE');
  const children: Child[] = [];
  for (const node of Array.from(element.childNodes)) {
    const value = node.nodeValue ?? '';
    if (node.nodeType === node.ELEMENT_NODE) children.push(comparableTree(node as Element, comparison));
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
        compareTexts(keyOf(a), keyOf(b)) || (comparison.ignoreOrderOfSameNode ? compareTexts(textOf(a), textOf(b)) : 0),
    );
}

export function comparableTree(element: Element, comparison: Comparison): Tree {
  const attributes = attributesOf(element)
    .filter(({ namespaceURI }) => namespaceURI !== XMLNS || comparison.namespaceAwareness === 'NONE')
    .map((attribute): [string, string] => [nameOf(attribute, comparison), attributeValue(attribute, element)]);
  return { name: nameOf(element, comparison), attributes, children: childrenOf(element, comparison) };
}

function alignedName(expected: string, got: string, exempted: ReadonlySet<string>): string {
  const namespaceOf = (name: string): string => name.slice(0, -localName(name).length);
  // An expected element without a namespace fits in any.
  const ignoresNamespace = namespaceOf(expected) === '' || exempted.has('NAMESPACE_URI');
  return namespaceOf(ignoresNamespace ? expected : got) + localName(exempted.has('ELEMENT_TAG_NAME') ? expected : got);
}

function alignedAttributes(expected: Tree, got: Tree, exempted: ReadonlySet<string>): Tree['attributes'] {
  const wanted = new Map(expected.attributes);
  const gotAttributes = new Map(
    got.attributes.filter(([name]) => wanted.has(name) || !OPTIONAL_ATTRIBUTES.includes(name)),
  );
  const countOf = (attributes: Map<string, string>): number =>
    [...attributes.keys()].filter((name) => !OPTIONAL_ATTRIBUTES.includes(name)).length;
  if (countOf(gotAttributes) !== countOf(wanted) && !exempted.has('ELEMENT_NUM_ATTRIBUTES')) return [...gotAttributes];
  const locations = { SCHEMA_LOCATION: 'schemaLocation', NO_NAMESPACE_SCHEMA_LOCATION: 'noNamespaceSchemaLocation' };
  const ignored = Object.entries(locations).flatMap(([key, name]) => (exempted.has(key) ? `{${XSI}}${name}` : []));
  return expected.attributes.flatMap(([name, value]): Tree['attributes'] => {
    const isExempt =
      ignored.includes(name) || exempted.has(gotAttributes.has(name) ? 'ATTR_VALUE' : 'ATTR_NAME_LOOKUP');
    const aligned = isExempt ? value : gotAttributes.get(name);
    return aligned === undefined ? [] : [[name, aligned]];
  });
}

function alignedChildren(expected: Tree, got: Tree, exempted: ReadonlySet<string>): Child[] {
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

/** A copy of `got` that has what `expected` has wherever a difference does not count. */
export function aligned(expected: Tree, got: Tree, exempted: ReadonlySet<string>): Tree {
  return {
    name: alignedName(expected.name, got.name, exempted),
    attributes: alignedAttributes(expected, got, exempted),
    children: alignedChildren(expected, got, exempted),
  };
}
