import type { Wildcards } from '../../lib/json/compare.ts';
import { clip, quote } from '../../lib/text/quote.ts';
import type { Mismatch } from '../condition.ts';
import { offBy } from '../distance.ts';
import { textMismatch } from '../mismatch.ts';
import { localName, type XmlTree } from './xml-tree.ts';

type XmlContent = XmlTree | string | undefined;

function show(content: XmlContent): string {
  if (content === undefined) return 'nothing';
  return typeof content === 'string' ? quote(content) : `the element ${quote(content.name)}`;
}

/** XML has only text, so a wildcard for a number or a boolean matches a text that spells one. */
function fitsWildcard(expected: XmlContent, got: string | undefined, wildcards: Wildcards | undefined): boolean {
  const fits = typeof expected === 'string' ? wildcards?.get(expected) : undefined;
  if (!fits) return false;
  if (fits(got)) return true;
  if (got === 'true' || got === 'false') return fits(true);
  return /^[+-]?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?$/.test(got ?? '') && fits(Number(got));
}

/** Returns the first difference between two trees, or `undefined` if they only differ where a wildcard matches. */
export function firstDifference(
  expected: XmlContent,
  got: XmlContent,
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
  expected: XmlTree,
  got: XmlTree,
  parent: string,
  wildcards: Wildcards | undefined,
  position = '',
): Mismatch | undefined {
  const place = `${parent}/${localName(expected.name)}${position}`;
  const [wanted, gotAttributes] = [new Map(expected.attributes), new Map(got.attributes)];
  for (const name of [...wanted.keys(), ...gotAttributes.keys()]) {
    const attribute = `${place}/@${localName(name)}`;
    const difference = firstDifference(wanted.get(name), gotAttributes.get(name), attribute, wildcards);
    if (difference) return difference;
  }
  const [only, second] = expected.children;
  const hasElements = got.children.some((child) => typeof child === 'object');
  // Child elements only match a wildcard that accepts anything, which is the only kind that accepts null.
  const contentFits = (): boolean | undefined =>
    hasElements ? wildcards?.get(only as string)?.(null) : fitsWildcard(only, got.children.join(''), wildcards);
  if (!second && contentFits()) return undefined;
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
