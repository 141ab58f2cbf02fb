import type * as Jsonc from 'jsonc-parser';
import { lazy, lazyPackage } from '../lazy.ts';
import { lineFinder } from '../text/lines.ts';
import { BYTES_PER_ESCAPE, estimateParsedBytes, fitsInHeap } from './memory-budget.ts';
import { parseJsonAsWritten } from './parse.ts';
import { stepsOf } from './pointer.ts';
import type { Json } from './value.ts';
import { parseYaml, yamlLocator } from './yaml.ts';

/** A parsed file or upload that was written as YAML, or as JSON with comments. */
export interface Document {
  value: Json;
  /** Returns the line of a JSON pointer's target or nearest ancestor, or `undefined` if the text is too large. */
  lineOf(pointer: string): number | undefined;
}

const jsonc = lazyPackage<typeof Jsonc>('jsonc-parser');

/** A syntax tree with offsets takes this many times as much memory as the parsed value. */
const TREE_FACTOR = 4;

function jsonLocator(text: string): (steps: string[]) => number | undefined {
  if (!fitsInHeap(TREE_FACTOR * estimateParsedBytes(text, BYTES_PER_ESCAPE))) return () => undefined;
  const [root, lineAt] = [jsonc().parseTree(text), lineFinder(text)];
  return (steps) => {
    let [node, deepest] = [root, root];
    for (const step of steps) {
      const isList = node?.type === 'array';
      const child = isList
        ? node?.children?.[Number(step)]
        : node?.children?.findLast(({ children }) => children?.[0]?.value === step);
      [node, deepest] = [isList ? child : child?.children?.[1], child ?? deepest];
    }
    return lineAt(deepest?.offset ?? 0);
  };
}

/** Throws a `SyntaxError` if the text cannot be parsed. */
export function parseDocument(written: string, isYaml: boolean): Document {
  // Some tools end a file with NUL or Ctrl-Z.
  let end = written.length;
  while (written[end - 1] === '\0' || written[end - 1] === '\x1a') end--;
  const text = written.slice(0, end);
  const value = isYaml ? parseYaml(text) : parseJsonAsWritten(text, true);
  // Line numbers are costly, so they are only computed when an error or a warning needs one.
  const locate = lazy(() => (isYaml ? yamlLocator : jsonLocator)(text));
  return { value, lineOf: (pointer) => locate()(stepsOf(pointer)) };
}
