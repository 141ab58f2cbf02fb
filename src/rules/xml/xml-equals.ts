import { Type } from '@sinclair/typebox';
import type { Document, Element } from '@xmldom/xmldom';
import type { Wildcards } from '../../json/compare.ts';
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
import { withinTime } from '../time-limit.ts';
import { compileWildcards, WildcardsDefinition } from '../wildcards.ts';
import { type Tree, type TreeOptions, treeOf } from './xml-tree.ts';

function normalForm(document: Document, options: TreeOptions): { tree: Tree; text: string } {
  const tree = treeOf(document.documentElement as Element, options);
  return { tree, text: JSON.stringify(tree) };
}

type Part = Tree | string | undefined;

function show(part: Part): string {
  if (part === undefined) return 'nothing';
  return typeof part === 'string' ? quote(part) : `the element ${quote(part.name)}`;
}

/** XML has only text, so a number is a text that spells one. */
function fitsWildcard(expected: Part, got: string | undefined, wildcards: Wildcards | undefined): boolean {
  const fits = typeof expected === 'string' ? wildcards?.get(expected) : undefined;
  return (
    fits !== undefined &&
    (fits(got) ||
      (/^(?:[+-]?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)$/.test(got ?? '') && fits(Number(got))) ||
      (/^(?:true|false)$/.test(got ?? '') && fits(true)))
  );
}

function firstDifference(
  expected: Part,
  got: Part,
  place: string,
  wildcards: Wildcards | undefined,
): Mismatch | undefined {
  if (typeof got !== 'object' && fitsWildcard(expected, got, wildcards)) return undefined;
  const rule = `xmlEquals at ${clip(place || '/', place.length)}`;
  if (typeof expected === 'string' && typeof got === 'string') {
    return expected === got ? undefined : textMismatch(rule, expected, got);
  }
  if (typeof expected !== 'object' || typeof got !== 'object' || expected.name !== got.name) {
    return { rule, expected: show(expected), got: show(got), distance: offBy(1) };
  }
  return differenceWithin(expected, got, place, wildcards);
}

function differenceWithin(
  expected: Tree,
  got: Tree,
  parent: string,
  wildcards: Wildcards | undefined,
  position = '',
): Mismatch | undefined {
  const local = (name: string): string => name.slice(name.lastIndexOf('}') + 1);
  const place = `${parent}/${local(expected.name)}${position}`;
  const [wanted, sent] = [new Map(expected.attributes), new Map(got.attributes)];
  for (const name of [...wanted.keys(), ...sent.keys()]) {
    const difference = firstDifference(wanted.get(name), sent.get(name), `${place}/@${local(name)}`, wildcards);
    if (difference) return difference;
  }
  const [only, second] = expected.children;
  const hasElements = got.children.some((child) => typeof child === 'object');
  // Only a wildcard that takes anything takes null, and so elements.
  if (
    !second &&
    (hasElements ? wildcards?.get(only as string)?.(null) : fitsWildcard(only, got.children.join(''), wildcards))
  )
    return undefined;
  const seen = new Map<string, number>();
  for (let index = 0; index < Math.max(expected.children.length, got.children.length); index++) {
    const [child, other] = [expected.children[index], got.children[index]];
    let difference: Mismatch | undefined;
    if (typeof child === 'object' && typeof other === 'object' && child.name === other.name) {
      const count = (seen.get(child.name) ?? 0) + 1;
      seen.set(child.name, count);
      difference = differenceWithin(child, other, place, wildcards, count > 1 ? `[${count}]` : '');
    } else {
      difference = firstDifference(child, other, place, wildcards);
    }
    if (difference) return difference;
  }
  return undefined;
}

const xmlEquals = defineRule(
  'xmlEquals',
  'The body is this XML, but for whitespace, attribute order and namespace prefixes.',
  {
    value: Type.String(),
    ignoreNamespaces: Type.Optional(Type.Boolean()),
    ignoreElementOrder: Type.Optional(
      Type.Boolean({ description: 'Siblings of different names may be in any order.' }),
    ),
    wildcards: Type.Optional(WildcardsDefinition),
  },
  (rule, context) => {
    const { text } = normalForm(
      parsing(context.at('value'), 'not valid XML', () => parseXml(rule.value)),
      rule,
    );
    const wildcards = rule.wildcards && compileWildcards(rule.wildcards, context);
    const id = `xml ${Boolean(rule.ignoreNamespaces)} ${Boolean(rule.ignoreElementOrder)}`;
    const normalBody = (request: MockRequest): Read<ReturnType<typeof normalForm>> => {
      const { xml } = request.body;
      return xml instanceof Unreadable ? xml : request.remember(id, () => normalForm(xml, rule));
    };
    const read = (request: MockRequest): readonly string[] | undefined => {
      const body = normalBody(request);
      return body instanceof Unreadable ? valuesOfUnreadable(body) : [body.text];
    };
    const differenceIn = (request: MockRequest): Read<Mismatch | undefined> => {
      const body = normalBody(request);
      if (body instanceof Unreadable) return body;
      const compare = (): Mismatch | undefined => firstDifference(JSON.parse(text), body.tree, '', wildcards);
      return wildcards ? withinTime(request, wildcards, body.text.length, compare) : compare();
    };
    return {
      rule,
      cost: COST.body,
      ...(!wildcards && { keys: [{ dimension: { id, read }, value: text }], keysSuffice: true }),
      test(request) {
        const found = wildcards ? differenceIn(request) : normalBody(request);
        if (found instanceof Unreadable) return verdictOn(found);
        return found === undefined || ('text' in found && found.text === text);
      },
      explain(request) {
        const found = differenceIn(request);
        if (!(found instanceof Unreadable)) return [found ?? []].flat();
        return [{ rule: rule.type, expected: quote(rule.value), got: found.reason, distance: DISTANCE.outright }];
      },
    };
  },
);

export const XML_RULES = [xmlEquals];
