import type { Attr, Document, Element, Node } from '@xmldom/xmldom';
import type { MockRequest } from '../../request/request.ts';
import { type Read, Unreadable } from '../../request/unreadable.ts';
import { parseXml } from '../../request/xml.ts';
import { isText } from '../xml/xml-tree.ts';

// Parses and prints XML as Java does for WireMock.

/** Stands in for the namespace of a prefix that the document does not declare. */
const UNDECLARED = 'urn:mockport:undeclared';

/** Also accepts undeclared prefixes, as a parser that ignores namespaces does. Throws if the text is not XML. */
export function parseLooseXml(text: string): Document {
  try {
    return parseXml(text);
  } catch (error) {
    const prefixes = new Set(Array.from(text.matchAll(/[<\s]([a-z_][\w.-]{0,99}):[\w.-]/gi), ([, prefix]) => prefix));
    const root = /<[^?!\s/>][^\s/>]*(?=([^>]*))/.exec(text);
    const missing = [...prefixes].filter(
      (prefix) => !/^xml/.test(prefix ?? '') && !root?.[1]?.includes(`xmlns:${prefix}=`),
    );
    if (!root || missing.length === 0) throw error;
    const end = root.index + root[0].length;
    return parseXml(
      text.slice(0, end) + missing.map((prefix) => ` xmlns:${prefix}="${UNDECLARED}"`).join('') + text.slice(end),
    );
  }
}

export function looseXmlOf(request: MockRequest): Read<Document> {
  const { xml, text } = request.body;
  if (!(xml instanceof Unreadable) || xml.undecided || text instanceof Unreadable) return xml;
  return request.remember(looseXmlOf, () => {
    try {
      return parseLooseXml(text);
    } catch {
      return xml;
    }
  });
}

/** Returns a node's attributes, sorted by name. */
export function attributesOf(node: Node): Attr[] {
  const attributes = Array.from((node as Element).attributes ?? []).filter(({ value }) => value !== UNDECLARED);
  return attributes.sort((a, b) => (a.name < b.name ? -1 : 1));
}

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
const entity = (character: string): string => ENTITIES[character] ?? `&#${character.codePointAt(0)};`;

interface XmlLayout {
  isIndented: boolean;
  dropsBlankText: boolean;
}

function startTag(element: Node): string {
  const isDeclaration = ({ name }: Attr): number => Number(/^xmlns(?::|$)/.test(name));
  const isDefault = ({ name }: Attr): number => Number(name === 'xmlns');
  const attributes = attributesOf(element)
    .sort((a, b) => isDeclaration(b) - isDeclaration(a) || isDefault(a) - isDefault(b))
    .map(({ name, value }) => ` ${name}="${value.replace(/[&<>"\t\n\r\u{10000}-\u{10ffff}]/gu, entity)}"`);
  return `<${element.nodeName}${attributes.join('')}`;
}

function write(node: Node, layout: XmlLayout, indent: string): string {
  if (node.nodeType === node.TEXT_NODE) return (node.nodeValue ?? '').replace(/[&<>\r\u{10000}-\u{10ffff}]/gu, entity);
  if (node.nodeType !== node.ELEMENT_NODE) return String(node);
  const children = Array.from(node.childNodes).filter(
    (child) => !(layout.dropsBlankText && isText(child) && !child.nodeValue?.trim()),
  );
  if (children.length === 0) return `${startTag(node)}/>`;
  const inner = `${indent}  `;
  const parts = children.map((child) => write(child, layout, inner));
  const content =
    layout.isIndented && !children.every(isText)
      ? `${parts.map((part) => `\n${inner}${part.replace(/^\n+/, '')}`).join('')}\n${indent}`
      : parts.join('');
  return `${startTag(node)}>${content}</${node.nodeName}>`;
}

/** Prints an element or a document, without the XML declaration. */
export function printXml(node: Node, layout: XmlLayout): string {
  const isKept = (child: Node): boolean =>
    child.nodeType === child.ELEMENT_NODE || child.nodeType === child.COMMENT_NODE;
  const nodes = node.nodeType === node.DOCUMENT_NODE ? Array.from(node.childNodes).filter(isKept) : [node];
  return nodes.map((child) => write(child, layout, '')).join('') + (layout.isIndented ? '\n' : '');
}
