import { Type } from '@sinclair/typebox';
import { ValidationError } from '../lib/schema/validation-error.ts';
import { quote } from '../lib/text/quote.ts';
import { mediaTypeOf } from '../request/media-type.ts';
import type { MockRequest } from '../request/request.ts';
import { COST } from './condition.ts';
import { DISTANCE } from './distance.ts';
import { defineRule } from './rule-type.ts';

// The `acceptPrefers` rule, which negotiates content as in RFC 9110, section 12.5.1.

interface MediaRange {
  type: string;
  subtype: string;
  /** Names and values are in lower case, and values have no quotes. */
  parameters: Map<string, string>;
}

export function parseMediaRange(text: string): MediaRange {
  const [type = '', subtype = '*'] = mediaTypeOf(text).split('/');
  const found = text.toLowerCase().matchAll(/;\s*([^\s;=]+)\s*=\s*(?:"([^"]*)"|([^\s;]*))/g);
  return { type, subtype, parameters: new Map(Array.from(found, ([, name = '', a, b]) => [name, a ?? b ?? ''])) };
}

function acceptedRanges(request: MockRequest): MediaRange[] {
  return request.remember(acceptedRanges, () => {
    const ranges = request.header('accept').flatMap((line) => line.match(/(?:[^,"]|"[^"]*")+/g) ?? []);
    return ranges.map(parseMediaRange);
  });
}

/** Scores how specifically a range names an offered type. The score is 0 if the range does not cover the type. */
function specificity(range: MediaRange, offer: MediaRange): number {
  const covers = (a: string, b: string): boolean => a === b || a === '*' || b === '*';
  if (!covers(range.type, offer.type) || !covers(range.subtype, offer.subtype)) return 0;
  const named = (part: 'type' | 'subtype'): number => Number(range[part] !== '*' && offer[part] !== '*');
  let score = 100 * (1 + named('type') + named('subtype'));
  for (const [name, value] of range.parameters) {
    if (name === 'q') continue;
    const offered = offer.parameters.get(name);
    if (offered !== undefined && offered !== value) return 0;
    // Clients add parameters that an API description omits, such as a charset, so those only lower the score.
    score += offered === undefined ? -1 : 10;
  }
  return Math.max(score, 1);
}

/** Returns the weight of the most specific range that covers an offer. `q=0` ranks below not being named at all. */
function ratingOf(offer: MediaRange, ranges: MediaRange[]): { weight: number; closeness: number } {
  let best = { weight: 0, closeness: 0 };
  for (const range of ranges) {
    const closeness = specificity(range, offer);
    if (closeness <= best.closeness) continue;
    const weight = Number.parseFloat(range.parameters.get('q') ?? '1');
    best = { weight: weight <= 0 ? -1 : weight || 1, closeness };
  }
  return best.weight < 0 ? { weight: -1, closeness: 0 } : best;
}

/** Returns the index of the offer that the request prefers. The first offer wins a tie. */
function negotiate(request: MockRequest, offers: MediaRange[]): number {
  const ranges = acceptedRanges(request);
  const ratings = offers.map((offer, index) => ({ index, ...ratingOf(offer, ranges) }));
  return ratings.sort((a, b) => b.weight - a.weight || b.closeness - a.closeness)[0]?.index ?? 0;
}

const acceptPrefers = defineRule(
  'acceptPrefers',
  'Of the media types in `among`, the Accept header prefers this one. If it prefers none, the first is taken.',
  { value: Type.String(), among: Type.Array(Type.String(), { minItems: 1 }) },
  (rule, context) => {
    const { value, among } = rule;
    const wanted = among.indexOf(value);
    if (wanted === -1) throw ValidationError.at(context.at('value'), `add ${quote(value)} to "among"`);
    const offers = among.map(parseMediaRange);
    const observe = (request: MockRequest): string => {
      const accept = request.header('accept').join(', ');
      const chosen = quote(among[negotiate(request, offers)] ?? '');
      return `${accept === '' ? 'no Accept header' : quote(accept)}, which chooses ${chosen}`;
    };
    return {
      rule,
      cost: COST.head,
      test: (request) => negotiate(request, offers) === wanted,
      explain: (request) => [
        { rule: rule.type, expected: quote(value), got: observe(request), distance: DISTANCE.outright },
      ],
      observe,
    };
  },
);

export const ACCEPT_RULES = [acceptPrefers];
