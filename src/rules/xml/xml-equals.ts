import { Type } from '@sinclair/typebox';
import type { Document, Element, Node } from '@xmldom/xmldom';
import type { MockRequest } from '../../request/request.ts';
import { type Read, Unreadable } from '../../request/unreadable.ts';
import { parseXml } from '../../request/xml.ts';
import { parsing } from '../../schema/invalid.ts';
import { clip, quote } from '../../text/quote.ts';
import { COST, type Mismatch, verdictOn } from '../condition.ts';
import { DISTANCE, offBy } from '../distance.ts';
import { textMismatch } from '../mismatch.ts';
import { defineRule } from '../rule-type.ts';
import { valuesOfUnreadable } from '../subject/source.ts';

/** An element without what does not count: prefixes, attribute order, comments and whitespace around text. */
interface Tree {
  name: string;
  attributes: [name: string, value: string][];
  children: (Tree | string)[];
}

const XMLNS = 'http://www.w3.org/2000/xmlns/';
const nameOf = ({ namespaceURI, localName }: Node): string => (namespaceURI ? `{${namespaceURI}}` : '') + localName;

function treeOf(element: Element): Tree {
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
    if (child.nodeType === child.TEXT_NODE || child.nodeType === child.CDATA_SECTION_NODE) text += child.nodeValue;
    if (child.nodeType !== child.ELEMENT_NODE) continue;
    endText();
    children.push(treeOf(child as Element));
  }
  endText();
  return { name: nameOf(element), attributes, children };
}

function normalForm(document: Document): { tree: Tree; text: string } {
  const tree = treeOf(document.documentElement as Element);
  return { tree, text: JSON.stringify(tree) };
}

function normalBody(request: MockRequest): Read<ReturnType<typeof normalForm>> {
  const { xml } = request.body;
  return xml instanceof Unreadable ? xml : request.remember(normalForm, () => normalForm(xml));
}

const DIMENSION = {
  id: 'xml',
  read(request: MockRequest): readonly string[] | undefined {
    const body = normalBody(request);
    return body instanceof Unreadable ? valuesOfUnreadable(body) : [body.text];
  },
};

type Part = Tree | string | undefined;

function show(part: Part): string {
  if (part === undefined) return 'nothing';
  return typeof part === 'string' ? quote(part) : `the element ${quote(part.name)}`;
}

function firstDifference(expected: Part, got: Part, place: string): Mismatch | undefined {
  const rule = `xmlEquals at ${clip(place || '/', place.length)}`;
  if (typeof expected === 'string' && typeof got === 'string') {
    return expected === got ? undefined : textMismatch(rule, expected, got);
  }
  if (typeof expected !== 'object' || typeof got !== 'object' || expected.name !== got.name) {
    return { rule, expected: show(expected), got: show(got), distance: offBy(1) };
  }
  return differenceWithin(expected, got, place);
}

function differenceWithin(expected: Tree, got: Tree, parent: string, position = ''): Mismatch | undefined {
  const local = (name: string): string => name.slice(name.lastIndexOf('}') + 1);
  const place = `${parent}/${local(expected.name)}${position}`;
  const [wanted, sent] = [new Map(expected.attributes), new Map(got.attributes)];
  for (const name of [...wanted.keys(), ...sent.keys()]) {
    const difference = firstDifference(wanted.get(name), sent.get(name), `${place}/@${local(name)}`);
    if (difference) return difference;
  }
  const seen = new Map<string, number>();
  for (let index = 0; index < Math.max(expected.children.length, got.children.length); index++) {
    const [child, other] = [expected.children[index], got.children[index]];
    let difference: Mismatch | undefined;
    if (typeof child === 'object' && typeof other === 'object' && child.name === other.name) {
      const count = (seen.get(child.name) ?? 0) + 1;
      seen.set(child.name, count);
      difference = differenceWithin(child, other, place, count > 1 ? `[${count}]` : '');
    } else {
      difference = firstDifference(child, other, place);
    }
    if (difference) return difference;
  }
  return undefined;
}

export const xmlEquals = defineRule(
  'xmlEquals',
  'The body is this XML, but for whitespace, attribute order and namespace prefixes.',
  { value: Type.String() },
  (rule, context) => {
    const { text } = normalForm(parsing(context.at('value'), 'not valid XML', () => parseXml(rule.value)));
    return {
      rule,
      cost: COST.body,
      keys: [{ dimension: DIMENSION, value: text }],
      keysSuffice: true,
      test(request) {
        const body = normalBody(request);
        return body instanceof Unreadable ? verdictOn(body) : body.text === text;
      },
      explain(request) {
        const body = normalBody(request);
        if (body instanceof Unreadable) {
          return [{ rule: rule.type, expected: quote(rule.value), got: body.reason, distance: DISTANCE.outright }];
        }
        return [firstDifference(JSON.parse(text), body.tree, '') ?? []].flat();
      },
    };
  },
);
