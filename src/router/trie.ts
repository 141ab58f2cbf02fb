import { type Affixes, AffixMap } from './affix-map.ts';
import { NearMap } from './near-map.ts';

/** A literal segment, or the prefix and suffix of a non-empty segment. */
export type ShapeStep = string | Affixes;

/** Describes a superset of the paths that an entry can match, ignoring leading and trailing slashes. */
export interface Shape {
  readonly steps: readonly ShapeStep[];
  /** Any number of segments may follow. */
  readonly open: boolean;
}

export class TrieNode<Leaf> {
  literals: NearMap<TrieNode<Leaf>> | undefined;
  affixed: AffixMap<TrieNode<Leaf>> | undefined;
  /** The child for the step that matches any segment. That step is so common that it bypasses `affixed`. */
  any: TrieNode<Leaf> | undefined;
  /** The leaf for the shapes that end at this node. */
  closed: Leaf | undefined;
  /** The leaf for the shapes that allow any further segments after this node. */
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

  /** Appends the leaves whose shapes match every path that these steps describe. */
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
