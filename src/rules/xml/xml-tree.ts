import type { Element, Node } from '@xmldom/xmldom';

/** An element without what does not count: prefixes, attribute order, comments and whitespace around text. */
export interface Tree {
  name: string;
  attributes: [name: string, value: string][];
  children: (Tree | string)[];
}

export interface TreeOptions {
  ignoreNamespaces?: boolean;
  ignoreElementOrder?: boolean;
}

export const XMLNS = 'http://www.w3.org/2000/xmlns/';
const sortKey = (child: Tree | string): string => (typeof child === 'string' ? '' : child.name);

export const isText = (node: Node): boolean =>
  node.nodeType === node.TEXT_NODE || node.nodeType === node.CDATA_SECTION_NODE;

export function treeOf(element: Element, options: TreeOptions): Tree {
  const nameOf = ({ namespaceURI, localName }: Node): string =>
    (namespaceURI && !options.ignoreNamespaces ? `{${namespaceURI}}` : '') + localName;
  const attributes = Array.from(element.attributes)
    .filter(({ namespaceURI }) => namespaceURI !== XMLNS)
    .map((attribute): [string, string] => [nameOf(attribute), attribute.value])
    .sort(([a], [b]) => (a < b ? -1 : 1));
  const children: Tree['children'] = [];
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
  // Elements of one name are a list, and keep their order.
  if (options.ignoreElementOrder)
    children.sort((a, b) => Number(sortKey(a) > sortKey(b)) - Number(sortKey(a) < sortKey(b)));
  return { name: nameOf(element), attributes, children };
}
