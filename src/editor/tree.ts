// Walks trees without knowing their forms, so that new syntax needs no change here.
import { SourceFile } from '../source/source.js';

export function childrenOf(node: object): object[] {
  return Object.entries(node).flatMap(([key, value]: [string, unknown]) =>
    key !== 'span' && typeof value === 'object' && value && !(value instanceof SourceFile) ? [value] : [],
  );
}

/** Every object that `root` reaches, each once and before its parts. */
export function nodesOf(root: object): Set<object> {
  const nodes = new Set([root]);
  for (const node of nodes) for (const child of childrenOf(node)) nodes.add(child);
  return nodes;
}
