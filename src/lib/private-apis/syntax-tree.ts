/** Returns every object in a library's syntax tree, each once. The keys in `skip` are not followed. */
export function nodesOf(root: object, skip: readonly string[] = []): Set<object> {
  const nodes = new Set([root]);
  for (const node of nodes) {
    for (const [key, child] of Object.entries(node)) {
      if (typeof child === 'object' && child !== null && !skip.includes(key)) nodes.add(child);
    }
  }
  return nodes;
}
