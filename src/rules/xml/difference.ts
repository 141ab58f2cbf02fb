import type { Wildcards } from '../../lib/json/compare.ts';
import { clip, quote } from '../../lib/text/quote.ts';
import type { Mismatch } from '../condition.ts';
import { offBy } from '../distance.ts';
import { textMismatch } from '../mismatch.ts';
import type { Tree } from './xml-tree.ts';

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

/** `undefined` if the trees are the same, but for what the wildcards stand for. */
export function firstDifference(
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
  const [wanted, gotAttributes] = [new Map(expected.attributes), new Map(got.attributes)];
  for (const name of [...wanted.keys(), ...gotAttributes.keys()]) {
    const difference = firstDifference(
      wanted.get(name),
      gotAttributes.get(name),
      `${place}/@${local(name)}`,
      wildcards,
    );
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
