import { partitionPoint } from '../lib/sorted.ts';
import { dissimilarity } from '../lib/text/similarity.ts';
import type { TrieNode } from './trie.ts';

const MAX_VISITS = 48;
const TYPO_COST = 0.2;
const EXTRA_OR_MISSING_COST = 0.9;

interface Visit<Leaf> {
  node: TrieNode<Leaf>;
  depth: number;
  cost: number;
}

/** Yields the leaves whose shapes are most like a path, nearest first. The work is bounded for a trie of any size. */
export function* leavesNear<Leaf>(root: TrieNode<Leaf>, segments: readonly string[]): Generator<Leaf> {
  // The queue is sorted with the cheapest visit last.
  const queue: Visit<Leaf>[] = [{ node: root, depth: 0, cost: 0 }];
  const enqueue = (node: TrieNode<Leaf> | undefined, depth: number, cost: number): void => {
    if (!node) return;
    const position = partitionPoint(queue, (other) => other.cost >= cost);
    queue.splice(position, 0, { node, depth, cost });
  };
  const typoCost = (expected: string, actual: string): number =>
    expected === actual ? 0 : TYPO_COST + dissimilarity(expected.toLowerCase(), actual.toLowerCase());

  for (let visits = 0; visits < MAX_VISITS + segments.length; visits++) {
    const visit = queue.pop();
    if (!visit) return;
    const { node, depth, cost } = visit;
    const segment = segments[depth];
    if (segment === undefined && node.closed) yield node.closed;
    if (node.open) yield node.open;
    if (segment !== undefined) enqueue(node, depth + 1, cost + EXTRA_OR_MISSING_COST);

    const keys = node.literals?.keysNear(segment ?? '') ?? [];
    for (const key of keys) {
      const child = node.literals?.get(key);
      if (segment !== undefined) enqueue(child, depth + 1, cost + typoCost(key, segment));
      if (key !== segment) enqueue(child, depth, cost + EXTRA_OR_MISSING_COST);
    }
    if (segment === undefined) enqueue(node.any, depth, cost + EXTRA_OR_MISSING_COST);
    else enqueue(node.any, depth + 1, cost);
    for (const [child, expected, actual] of node.affixed?.near(segment ?? '') ?? []) {
      if (segment === undefined) enqueue(child, depth, cost + EXTRA_OR_MISSING_COST);
      else enqueue(child, depth + 1, cost + typoCost(expected, actual));
    }
  }
}
