import type { JsonObject } from '../../lib/json/value.ts';
import { patternSource } from '../../lib/time/java/parse.ts';
import type { Rule } from '../../rules/condition.ts';
import { fromJava } from '../../rules/regex/java.ts';
import { compileRegex, type Groups } from '../../rules/regex/regex.ts';
import type { Field } from '../common/field.ts';

export const XML_OPTIONS = [
  'enablePlaceholders',
  'placeholderOpeningDelimiterRegex',
  'placeholderClosingDelimiterRegex',
  'exemptedComparisons',
  'namespaceAwareness',
  'ignoreOrderOfSameNode',
];

/** Finds the placeholders that fill a whole text or attribute. The user's delimiter regexes must run in linear time. */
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

const ISO_TIME = '\\d{4}-\\d\\d-\\d\\d(?:[T ]\\d\\d:\\d\\d.*)?';

/** Maps each XMLUnit placeholder to the wildcard for its argument. Any other placeholder is matched literally. */
const PLACEHOLDERS = new Map<string, (argument: string) => JsonObject>([
  ['ignore', () => ({})],
  ['isNumber', () => ({ type: 'number' })],
  ['matchesRegex', (regex) => ({ matches: fromJava(regex).source })],
  ['isDateTime', (format) => ({ matches: `^${format ? patternSource(format).source : ISO_TIME}$` })],
]);

function xmlWildcards(operand: Field, pattern: Field): JsonObject {
  const delimiter = (key: string, fallback: string): string =>
    pattern.get(`placeholder${key}DelimiterRegex`)?.text() || fallback;
  const found = operand.parse('the delimiters are not usable', (xml) => [
    ...placeholdersIn(xml, delimiter('Opening', '\\$\\{'), delimiter('Closing', '\\}')),
  ]);
  return Object.fromEntries(
    found.flatMap(({ text = '', kind = '', argument = '' }) => {
      const wildcard = operand.attempt('a placeholder is not usable', () => PLACEHOLDERS.get(kind)?.(argument));
      return wildcard ? [[text, wildcard]] : [];
    }),
  );
}

export function equalToXml(operand: Field, pattern: Field): Rule {
  const exempted = (pattern.get('exemptedComparisons')?.items() ?? []).map((item) => item.text());
  const awareness = pattern.get('namespaceAwareness')?.text();
  const wildcards = pattern.get('enablePlaceholders')?.boolean() ? xmlWildcards(operand, pattern) : {};
  return {
    type: 'wiremockXml',
    value: operand.text(),
    ...(awareness && { namespaceAwareness: awareness }),
    ...(pattern.get('ignoreOrderOfSameNode')?.boolean() && { ignoreOrderOfSameNode: true }),
    ...(exempted.length > 0 && { exemptedComparisons: exempted }),
    ...(Object.keys(wildcards).length > 0 && { wildcards }),
  };
}
