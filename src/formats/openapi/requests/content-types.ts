import { escapeRegex } from '../../../lib/text/regex.ts';
import { mediaTypeOf } from '../../../request/media-type.ts';
import { parseMediaRange } from '../../../rules/accept.ts';
import type { Rule } from '../../../rules/condition.ts';
import { allOf, anyOf, not } from '../../common/rules.ts';

// Builds the rules that use a request's Content-Type to pick an entry of a request body's `content`.

/** Returns a regex for the Content-Type headers that a type or a range such as `image/*` covers. */
export const rangePattern = (range: string): string =>
  `^${mediaTypeOf(range).split('*').map(escapeRegex).join('[^/;]*')}\\s*(?:;|$)`;

export const contentTypeMatches = (value: string): Rule => ({
  type: 'headerMatches',
  name: 'Content-Type',
  value,
  ignoreCase: true,
});

export function typeRules(written: string): Rule[] {
  const mediaType = mediaTypeOf(written);
  if (mediaType === '*/*' || !mediaType.includes('/')) return [];
  return [
    mediaType.includes('*')
      ? contentTypeMatches(rangePattern(mediaType))
      : { type: 'contentTypeEquals', value: mediaType },
  ];
}

/** Returns the parameters that say what a body means, such as a version, and not how it is encoded. */
const meaningfulParameters = (mediaType: string): [name: string, value: string][] =>
  [...parseMediaRange(mediaType).parameters].filter(([name]) => name !== 'charset' && name !== 'boundary');

const hasParameter = ([name, value]: [string, string]): Rule =>
  contentTypeMatches(`;\\s*${escapeRegex(name)}="?${escapeRegex(value)}"?\\s*(?:;|$)`);

function isNarrower(other: string, own: string): boolean {
  const [a, b] = [mediaTypeOf(other), mediaTypeOf(own)];
  if (a === b) return meaningfulParameters(other).length > meaningfulParameters(own).length;
  return b.includes('*') && a.includes('/') && new RegExp(rangePattern(b)).test(a);
}

/** Returns rules that hold when `own` is the most specific declared media type that covers the request's. */
export function mostSpecificRules(own: string, declared: string[]): Rule[] {
  const siblings = declared.filter((other) => other !== own && mediaTypeOf(other) === mediaTypeOf(own));
  const parameterRules = (siblings.length > 0 ? meaningfulParameters(own) : []).map((parameter) => {
    const [name] = parameter;
    // A request may omit a parameter only if every sibling declares it, and may then mean any of the siblings.
    const isInAll = siblings.every((other) => parseMediaRange(other).parameters.has(name));
    const isAbsent = not(contentTypeMatches(`;\\s*${escapeRegex(name)}=`));
    return anyOf([hasParameter(parameter), ...(isInAll ? [isAbsent] : [])]);
  });
  const exclusions = declared
    .filter((other) => isNarrower(other, own))
    .map((other) => {
      const parameters = mediaTypeOf(other) === mediaTypeOf(own) ? meaningfulParameters(other) : [];
      return not(allOf([...typeRules(other), ...parameters.map(hasParameter)]));
    });
  return [...typeRules(own), ...parameterRules, ...exclusions];
}
