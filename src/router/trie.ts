import { type Affixes, AffixMap } from './affix-map.ts';
import { NearMap } from './near-map.ts';

/** A whole segment, or how one that is not empty starts and ends. */
export type ShapeStep = string | Affixes;

/** The paths that an entry can match, or more: a shape only narrows the search. Outer slashes are left out. */
export interface Shape {
  readonly steps: readonly ShapeStep[];
  /** Any number of segments may follow. */
  readonly open: boolean;
}

export class TrieNode<Leaf> {
  literals: NearMap<TrieNode<Leaf>> | undefined;
  affixed: AffixMap<TrieNode<Leaf>> | undefined;
  /** For the step that takes any segment. It is so common that it skips the map. */
  any: TrieNode<Leaf> | undefined;
  /** For the shapes that end here. */
  closed: Leaf | undefined;
  /** For the shapes that take whatever follows. */
  open: Leaf | undefined;

  get isEmpty(): boolean {
    return !this.literals && !this.affixed && !this.any && !this.closed && !this.open;
  }

  /** Replaces a shape's leaf with what `change` returns, and drops the nodes that this leaves empty. */
  update(shape: Shape, change: (leaf: Leaf | undefined) => Leaf | undefined, depth = 0): void {
    const step = shape.steps[depth];
    if (step === undefined) {
      if (shape.open) this.open = change(this.open);
      else this.closed = change(this.closed);
    } else if (typeof step === 'string') {
      const literals = this.literals ?? new NearMap();
      updateChild(literals, step, (child: TrieNode<Leaf>) => child.update(shape, change, depth + 1));
      this.literals = literals.size > 0 ? literals : undefined;
    } else if (step.head === '' && step.tail === '') {
      const any = this.any ?? new TrieNode();
      any.update(shape, change, depth + 1);
      this.any = any.isEmpty ? undefined : any;
    } else {
      const affixed = this.affixed ?? new AffixMap();
      updateChild(affixed, step, (child: TrieNode<Leaf>) => child.update(shape, change, depth + 1));
      this.affixed = affixed.isEmpty ? undefined : affixed;
    }
  }

  /** Appends the leaves whose shapes take every path that these steps stand for. */
  collect(steps: readonly ShapeStep[], leaves: Leaf[], depth = 0): void {
    if (this.open) leaves.push(this.open);
    const step = steps[depth];
    if (step === undefined) {
      if (this.closed) leaves.push(this.closed);
      return;
    }
    const isLiteral = typeof step === 'string';
    if (isLiteral) this.literals?.get(step)?.collect(steps, leaves, depth + 1);
    if (step !== '') this.any?.collect(steps, leaves, depth + 1);
    if (!this.affixed) return;
    for (const child of isLiteral ? this.affixed.fitting(step, step) : this.affixed.fitting(step.head, step.tail)) {
      child.collect(steps, leaves, depth + 1);
    }
  }
}

interface Children<Step, Leaf> {
  get(step: Step): TrieNode<Leaf> | undefined;
  set(step: Step, child: TrieNode<Leaf>): unknown;
  delete(step: Step): unknown;
}

function updateChild<Step, Leaf>(
  children: Children<Step, Leaf>,
  step: Step,
  update: (child: TrieNode<Leaf>) => void,
): void {
  const child = children.get(step) ?? new TrieNode();
  update(child);
  if (child.isEmpty) children.delete(step);
  else children.set(step, child);
}
