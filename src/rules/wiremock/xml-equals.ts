import { Type } from '@sinclair/typebox';
import type { Element } from '@xmldom/xmldom';
import { oneOfValues } from '../../lib/schema/types.ts';
import { parsing } from '../../lib/schema/validation-error.ts';
import { quote } from '../../lib/text/quote.ts';
import type { MockRequest } from '../../request/request.ts';
import { type Read, Unreadable } from '../../request/unreadable.ts';
import { COST, type Mismatch, verdictOfUnreadable } from '../condition.ts';
import { DISTANCE } from '../distance.ts';
import { defineRule } from '../rule-type.ts';
import { valuesOfUnreadable } from '../subject/source.ts';
import { withinTime } from '../time-limit.ts';
import { compileWildcards, WildcardsDefinition } from '../wildcards.ts';
import { firstDifference } from '../xml/difference.ts';
import { localName, type XmlTree } from '../xml/xml-tree.ts';
import { looseXmlOf, parseLooseXml } from './xml-document.ts';
import { aligned, comparableTree, type XmlCompareOptions } from './xml-tree.ts';

/** Returns the local names and texts of a tree. Equal trees always share them, so mocks are indexed by them. */
const outlineOf = (child: XmlTree | string): string =>
  typeof child === 'string' ? child : `<${localName(child.name)}>${child.children.map(outlineOf).join('')}</>`;

const wiremockXml = defineRule(
  'wiremockXml',
  "The body is this XML, as WireMock's `equalToXml` compares it. Imported stubs use it.",
  {
    value: Type.String(),
    namespaceAwareness: Type.Optional(oneOfValues(['STRICT', 'LEGACY', 'NONE'])),
    ignoreOrderOfSameNode: Type.Optional(Type.Boolean()),
    exemptedComparisons: Type.Optional(Type.Array(Type.String())),
    wildcards: Type.Optional(WildcardsDefinition),
  },
  (rule, context) => {
    const { namespaceAwareness = 'STRICT', ignoreOrderOfSameNode = false, exemptedComparisons = [] } = rule;
    const exempted = new Set(exemptedComparisons);
    const options: XmlCompareOptions = { namespaceAwareness, ignoreOrderOfSameNode, exempted };
    const document = parsing(context.at('value'), 'not valid XML', () => parseLooseXml(rule.value));
    const expected = comparableTree(document.documentElement as Element, options);
    const wildcards = rule.wildcards && compileWildcards(rule.wildcards, context);
    const id = `wiremockXml ${namespaceAwareness} ${ignoreOrderOfSameNode} ${exempted.has('NODE_TYPE')}`;

    const treeOf = (request: MockRequest): Read<XmlTree> => {
      const xml = namespaceAwareness === 'STRICT' ? request.body.xml : looseXmlOf(request);
      if (xml instanceof Unreadable) return xml;
      return request.remember(id, () => comparableTree(xml.documentElement as Element, options));
    };
    const read = (request: MockRequest): readonly string[] | undefined => {
      const tree = treeOf(request);
      return tree instanceof Unreadable ? valuesOfUnreadable(tree) : [outlineOf(tree)];
    };
    const differenceIn = (request: MockRequest): Read<Mismatch | undefined> => {
      const tree = treeOf(request);
      if (tree instanceof Unreadable) return tree;
      const compare = (): Mismatch | undefined =>
        firstDifference(expected, aligned(expected, tree, exempted), '', wildcards);
      return wildcards ? withinTime(request, wildcards, request.raw.body.length, compare) : compare();
    };
    const isIndexed = !wildcards && exempted.size === 0;
    return {
      rule,
      cost: COST.body,
      keys: isIndexed ? [{ dimension: { id, read }, value: outlineOf(expected) }] : undefined,
      test(request) {
        const difference = differenceIn(request);
        return difference instanceof Unreadable ? verdictOfUnreadable(difference) : difference === undefined;
      },
      explain(request) {
        const difference = differenceIn(request);
        if (!(difference instanceof Unreadable)) return difference ? [difference] : [];
        return [
          { rule: 'xmlEquals', expected: quote(rule.value), got: difference.reason, distance: DISTANCE.outright },
        ];
      },
    };
  },
);

export const WIREMOCK_XML_RULES = [wiremockXml];
