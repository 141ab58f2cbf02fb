import { Type } from '@sinclair/typebox';
import type { Document, Element } from '@xmldom/xmldom';
import { countAgreeing } from '../../lib/json/compare.ts';
import type { Json } from '../../lib/json/value.ts';
import { parsing } from '../../lib/schema/validation-error.ts';
import { quote } from '../../lib/text/quote.ts';
import type { MockRequest } from '../../request/request.ts';
import { type Read, Unreadable } from '../../request/unreadable.ts';
import { parseXml } from '../../request/xml.ts';
import { COST, type Mismatch, verdictOfUnreadable } from '../condition.ts';
import { DISTANCE } from '../distance.ts';
import { defineRule } from '../rule-type.ts';
import { valuesOfUnreadable } from '../subject/source.ts';
import { withinTime } from '../time-limit.ts';
import { compileWildcards, WildcardsDefinition } from '../wildcards.ts';
import { firstDifference } from './difference.ts';
import { type TreeOptions, treeOf, type XmlTree } from './xml-tree.ts';

function normalForm(document: Document, options: TreeOptions): { tree: XmlTree; text: string } {
  const tree = treeOf(document.documentElement as Element, options);
  return { tree, text: JSON.stringify(tree) };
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
    const document = parsing(context.at('value'), 'not valid XML', () => parseXml(rule.value));
    const { text } = normalForm(document, rule);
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
        if (found instanceof Unreadable) return verdictOfUnreadable(found);
        return found === undefined || ('text' in found && found.text === text);
      },
      countAgreeing(request) {
        const body = normalBody(request);
        return body instanceof Unreadable ? 0 : countAgreeing(JSON.parse(text), body.tree as unknown as Json, {});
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
