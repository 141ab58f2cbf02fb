import { distance } from 'fastest-levenshtein';

const COMPARED_LENGTH = 64;

export function commonPrefixLength(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a.charCodeAt(length) === b.charCodeAt(length)) length++;
  return length;
}

/** Returns the edit distance, which is estimated for long texts. A single swap of neighbours counts as one edit. */
function editCount(a: string, b: string): number {
  const start = commonPrefixLength(a, b);
  const [x, y] = [a.slice(start), b.slice(start)];
  if (x.length > 1 && x[0] === y[1] && x[1] === y[0] && x.slice(2) === y.slice(2)) return 1;
  const longest = Math.max(x.length, y.length);
  if (longest <= COMPARED_LENGTH) return distance(x, y);
  return (distance(x.slice(0, COMPARED_LENGTH), y.slice(0, COMPARED_LENGTH)) * longest) / COMPARED_LENGTH;
}

/** Returns a number from 0 for equal texts to 1 for texts with nothing in common. */
export function dissimilarity(a: string, b: string): number {
  return a === b ? 0 : editCount(a, b) / Math.max(a.length, b.length);
}

const normalized = (name: string): string => name.toLowerCase().replace(/[-_ ]/g, '');

export function nearestName(name: string, names: Iterable<string>): string | undefined {
  let nearest: string | undefined;
  let least = Number.POSITIVE_INFINITY;
  for (const other of names) {
    const edits = editCount(normalized(name), normalized(other));
    if (edits < least) [nearest, least] = [other, edits];
  }
  return nearest;
}

/** Returns the entry of `names` that `name` is probably a typo for. */
export function likelyIntendedName(name: string, names: Iterable<string>): string | undefined {
  const nearest = nearestName(name, names);
  if (nearest === undefined) return undefined;
  const allowed = Math.min(2, Math.floor((Math.max(name.length, nearest.length) + 1) / 4));
  return editCount(normalized(name), normalized(nearest)) <= allowed ? nearest : undefined;
}
