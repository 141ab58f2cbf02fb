import { boundary } from '../lib/sorted.ts';
import { dissimilarity } from '../lib/text/similarity.ts';
import type { TrieNode } from './trie.ts';

const MAX_VISITS = 48;
const ANY_SLIP = 0.2;
const SEGMENT_ADDED_OR_LOST = 0.9;

interface Visit<Leaf> {
  node: TrieNode<Leaf>;
  depth: number;
  cost: number;
}

/** The leaves whose shapes are most like a path, nearest first. The work is bounded, whatever the trie's size. */
export function* leavesNear<Leaf>(root: TrieNode<Leaf>, segments: readonly string[]): Generator<Leaf> {
  // Cheapest last.
  const waiting: Visit<Leaf>[] = [{ node: root, depth: 0, cost: 0 }];
  const plan = (node: TrieNode<Leaf> | undefined, depth: number, cost: number): void => {
    if (!node) return;
    const position = boundary(waiting, (other) => other.cost >= cost);
    waiting.splice(position, 0, { node, depth, cost });
  };
  const slip = (expected: string, actual: string): number =>
    expected === actual ? 0 : ANY_SLIP + dissimilarity(expected.toLowerCase(), actual.toLowerCase());

  for (let visits = 0; visits < MAX_VISITS + segments.length; visits++) {
    const visit = waiting.pop();
    if (!visit) return;
    const { node, depth, cost } = visit;
    const segment = segments[depth];
    if (segment === undefined && node.closed) yield node.closed;
    if (node.open) yield node.open;
    if (segment !== undefined) plan(node, depth + 1, cost + SEGMENT_ADDED_OR_LOST);

    const keys = node.literals?.keysNear(segment ?? '') ?? [];
    for (const key of keys) {
      const child = node.literals?.get(key);
      if (segment !== undefined) plan(child, depth + 1, cost + slip(key, segment));
      if (key !== segment) plan(child, depth, cost + SEGMENT_ADDED_OR_LOST);
    }
    if (segment === undefined) plan(node.any, depth, cost + SEGMENT_ADDED_OR_LOST);
    else plan(node.any, depth + 1, cost);
    for (const [child, expected, actual] of node.affixed?.near(segment ?? '') ?? []) {
      if (segment === undefined) plan(child, depth, cost + SEGMENT_ADDED_OR_LOST);
      else plan(child, depth + 1, cost + slip(expected, actual));
    }
  }
}
