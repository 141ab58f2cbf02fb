import type { JsonObject } from '../../json/value.ts';
import type { Rule } from '../../rules/condition.ts';
import { compileRegex, type Groups } from '../../rules/regex/regex.ts';
import { quote } from '../../text/quote.ts';
import type { Field } from '../field.ts';
import { fromJava } from '../java-regex.ts';

/** Our comparison never looks at these. */
const NEVER_COMPARED =
  /^(?:NAMESPACE_PREFIX|XML_\w+|HAS_DOCTYPE_DECLARATION|DOCTYPE_\w+|ATTR_VALUE_EXPLICITLY_SPECIFIED|NODE_TYPE|NAMESPACE_URI)$/;

/** Those that are a whole text or attribute. The delimiters are regexes, and must not be able to stall the search. */
function* placeholdersIn(xml: string, opening: string, closing: string): Generator<Groups> {
  const placeholder = `${opening}\\s*xmlunit\\.(?<kind>\\w+)(?:\\((?<argument>[^<]*?)\\))?\\s*${closing}`;
  const regex = compileRegex(`(?<whole>(?:>|=\\s*["'])\\s*(?<text>${placeholder})\\s*[<"'])`);
  if (!regex.isLinear) throw new Error('write them without lookaround and backreferences');
  let rest = xml;
  for (let found = regex.groups(rest); found?.whole; found = regex.groups(rest)) {
    yield found;
    rest = rest.slice(rest.indexOf(found.whole) + found.whole.length);
  }
}

function xmlWildcards(operand: Field, pattern: Field): JsonObject {
  const delimiter = (key: string, usual: string): string =>
    pattern.get(`placeholder${key}DelimiterRegex`)?.text() || usual;
  const found = operand.parse('the delimiters are not usable', (xml) => [
    ...placeholdersIn(xml, delimiter('Opening', '\\$\\{'), delimiter('Closing', '\\}')),
  ]);
  return Object.fromEntries(
    found.map(({ text = '', kind, argument = '' }) => {
      if (kind === 'matchesRegex')
        return [text, { matches: operand.attempt('not a usable regex', () => fromJava(argument)) }];
      if (kind === 'isDateTime' && argument === '')
        return [text, { matches: '^\\d{4}-\\d\\d-\\d\\d(?:[T ]\\d\\d:\\d\\d.*)?$' }];
      if (kind !== 'ignore' && kind !== 'isNumber') operand.refuse(`the placeholder ${quote(text)} cannot be imported`);
      return [text, kind === 'ignore' ? {} : { type: 'number' }];
    }),
  );
}

export function equalToXml(operand: Field, pattern: Field): Rule {
  const value = operand.text();
  const exempted = (pattern.get('exemptedComparisons')?.items() ?? []).map((one) =>
    NEVER_COMPARED.test(one.text()) ? one.text() : one.refuse('this comparison cannot be left out'),
  );
  const sameNodes = pattern.get('ignoreOrderOfSameNode');
  if (sameNodes?.isOn()) sameNodes.refuse('elements of one name always keep their order here');
  const awareness = pattern.get('namespaceAwareness')?.text() ?? 'LEGACY';
  const ignoreNamespaces =
    awareness === 'NONE' || exempted.includes('NAMESPACE_URI') || (awareness === 'LEGACY' && !value.includes('xmlns'));
  const wildcards = pattern.get('enablePlaceholders')?.isOn() ? xmlWildcards(operand, pattern) : {};
  return {
    type: 'xmlEquals',
    value,
    ignoreElementOrder: true,
    ...(ignoreNamespaces && { ignoreNamespaces }),
    ...(Object.keys(wildcards).length > 0 && { wildcards }),
  };
}
