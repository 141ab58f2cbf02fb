import { isObject, type Json, textOrJson } from '../../../lib/json/value.ts';
import { escapeFor } from '../../../responses/template/escape.ts';
import type { XmlHints } from '../schemas/xml-hints.ts';

const escapeText = escapeFor('application/xml');

/** The attributes and the content that a value adds to its parent element. */
interface Nodes {
  attributes: string[];
  content: string;
}

const joined = (all: Nodes[]): Nodes => ({
  attributes: all.flatMap(({ attributes }) => attributes),
  content: all.map(({ content }) => content).join(''),
});

const localName = (hints: XmlHints, defaultName: string): string =>
  hints.get('name') ?? defaultName.replace(/[^\w.-]|^(?=[\d.-])/g, '_');
const qualifiedName = (hints: XmlHints, defaultName: string): string =>
  [hints.get('prefix'), localName(hints, defaultName)].filter(Boolean).join(':');

function declaration(hints: XmlHints): string[] {
  const [prefix, namespace] = [hints.get('prefix'), hints.get('namespace')];
  return namespace ? [` xmlns${prefix ? `:${prefix}` : ''}="${escapeText(namespace)}"`] : [];
}

/** Returns the nodes for an object's members, a list's items, or a scalar's text. */
function childNodes(value: Json, hints: XmlHints, itemName: (item: XmlHints) => string): Nodes {
  if (isObject(value))
    return joined(Object.entries(value).map(([key, member]) => nodesOf(member, hints.property(key), key)));
  if (!Array.isArray(value)) return { attributes: [], content: escapeText(String(value ?? '')) };
  const itemNodes = value.map((entry, index) => {
    const item = hints.item(index);
    return nodesOf(entry, item, itemName(item));
  });
  return joined(itemNodes);
}

function element(name: string, hints: XmlHints, { attributes, content }: Nodes): string {
  return `<${name}${[...new Set([...declaration(hints), ...attributes])].join('')}>${content}</${name}>`;
}

function nodesOf(value: Json, hints: XmlHints, defaultName: string): Nodes {
  const nodeType = hints.nodeType(Array.isArray(value));
  const text = value === null ? '' : textOrJson(value);
  if (nodeType === 'attribute' && !isObject(value)) {
    const attribute = ` ${qualifiedName(hints, defaultName)}="${escapeText(text)}"`;
    // An attribute without a prefix is in no namespace, and declaring one would move its element.
    return {
      attributes: value === null ? [] : [...(hints.get('prefix') ? declaration(hints) : []), attribute],
      content: '',
    };
  }
  if (nodeType === 'text') return { attributes: [], content: escapeText(text) };
  if (nodeType === 'cdata')
    return { attributes: [], content: `<![CDATA[${text.replaceAll(']]>', ']]]]><![CDATA[>')}]]>` };
  if (nodeType === 'none') return childNodes(value, hints, () => defaultName);
  const nodes = childNodes(value, hints, () => localName(hints, defaultName));
  return { attributes: [], content: element(qualifiedName(hints, defaultName), hints, nodes) };
}

/** Serializes a value as an XML document, following the XML Objects of its schema. */
export function xmlOf(value: Json, hints: XmlHints): string {
  const nodes = childNodes(value, hints, (item) => item.componentName ?? 'item');
  return element(qualifiedName(hints, hints.componentName ?? 'root'), hints, nodes);
}
