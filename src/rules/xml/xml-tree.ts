import type { Element, Node } from '@xmldom/xmldom';

/** An element normalized for comparison: without prefixes, attribute order, comments or whitespace around text. */
export interface XmlTree {
  name: string;
  attributes: [name: string, value: string][];
  children: (XmlTree | string)[];
}

export interface TreeOptions {
  ignoreNamespaces?: boolean;
  ignoreElementOrder?: boolean;
}

export const XMLNS = 'http://www.w3.org/2000/xmlns/';
export const localName = (name: string): string => name.slice(name.lastIndexOf('}') + 1);
export const compareTexts = (a: string, b: string): number => Number(a > b) - Number(a < b);
const sortKey = (child: XmlTree | string): string => (typeof child === 'string' ? '' : child.name);

export const isText = (node: Node): boolean =>
  node.nodeType === node.TEXT_NODE || node.nodeType === node.CDATA_SECTION_NODE;

export function treeOf(element: Element, options: TreeOptions): XmlTree {
  const nameOf = ({ namespaceURI, localName }: Node): string =>
    (namespaceURI && !options.ignoreNamespaces ? `{${namespaceURI}}` : '') + localName;
  const attributes = Array.from(element.attributes)
    .filter(({ namespaceURI }) => namespaceURI !== XMLNS)
    .map((attribute): [string, string] => [nameOf(attribute), attribute.value])
    .sort(([a], [b]) => (a < b ? -1 : 1));
  const children: XmlTree['children'] = [];
  let text = '';
  const endText = (): void => {
    if (text.trim() !== '') children.push(text.trim());
    text = '';
  };
  for (let child = element.firstChild; child; child = child.nextSibling) {
    if (isText(child)) text += child.nodeValue;
    if (child.nodeType !== child.ELEMENT_NODE) continue;
    endText();
    children.push(treeOf(child as Element, options));
  }
  endText();
  // The sort is stable, so elements with the same name keep their order, as items of a list should.
  if (options.ignoreElementOrder) children.sort((a, b) => compareTexts(sortKey(a), sortKey(b)));
  return { name: nameOf(element), attributes, children };
}
