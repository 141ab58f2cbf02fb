import type { Element } from '@xmldom/xmldom';
import { isText } from '../xml/xml-tree.ts';
import type { TextObject, TextValue } from './text-value.ts';

/** Namespace declarations and attributes such as `xsi:nil` are not data. */
const RESERVED = /^http:\/\/www\.w3\.org\/(?:2000\/xmlns\/|2001\/XMLSchema-instance)$/;

/** Converts an element to an object of its attributes and children by local name. Its text is the member `#text`. */
export function xmlValue(element: Element): TextObject {
  const found = new Map<string, TextValue[]>();
  const add = (name: string | null, value: TextValue): void => {
    const values = found.get(name ?? '') ?? [];
    values.push(value);
    found.set(name ?? '', values);
  };
  for (const { localName, namespaceURI, value } of Array.from(element.attributes)) {
    if (!RESERVED.test(namespaceURI ?? '')) add(localName, { text: value });
  }
  let content = '';
  for (let child = element.firstChild; child; child = child.nextSibling) {
    if (child.nodeType === child.ELEMENT_NODE) add(child.localName, xmlValue(child as Element));
    else if (isText(child)) content += child.nodeValue;
  }
  if (content.trim() !== '') add('#text', { text: content });
  const members = new Map<string, TextValue>();
  for (const [name, items] of found) members.set(name, items.length === 1 ? (items[0] as TextValue) : { items });
  return { members, content };
}
