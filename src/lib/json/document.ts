import type * as Jsonc from 'jsonc-parser';
import { lazy, lazyPackage } from '../lazy.ts';
import { lineFinder } from '../text/lines.ts';
import { BYTES_PER_ESCAPE, hasRoom, weightOf } from './memory-budget.ts';
import { parseJsonAsWritten } from './parse.ts';
import { stepsOf } from './pointer.ts';
import type { Json } from './value.ts';
import { parseYaml, yamlLocator } from './yaml.ts';

/** What someone wrote, as JSON with comments or as YAML. */
export interface Document {
  value: Json;
  /** The line of what a JSON pointer leads to, or of the nearest thing around it. None if the text is too large for that. */
  lineOf(pointer: string): number | undefined;
}

const jsonc = lazyPackage<typeof Jsonc>('jsonc-parser');

/** A tree with places is this many times as large as the value. */
const TREE_FACTOR = 4;

function jsonLocator(text: string): (steps: string[]) => number | undefined {
  if (!hasRoom(TREE_FACTOR * weightOf(text, BYTES_PER_ESCAPE))) return () => undefined;
  const [root, lineAt] = [jsonc().parseTree(text), lineFinder(text)];
  return (steps) => {
    let [node, marked] = [root, root];
    for (const step of steps) {
      const isList = node?.type === 'array';
      const child = isList
        ? node?.children?.[Number(step)]
        : node?.children?.findLast(({ children }) => children?.[0]?.value === step);
      [node, marked] = [isList ? child : child?.children?.[1], child ?? marked];
    }
    return lineAt(marked?.offset ?? 0);
  };
}

/** Throws a `SyntaxError`. */
export function parseDocument(written: string, isYaml: boolean): Document {
  // Some tools end a file with NUL or Ctrl-Z.
  let end = written.length;
  while (written[end - 1] === '\0' || written[end - 1] === '\x1a') end--;
  const text = written.slice(0, end);
  const value = isYaml ? parseYaml(text) : parseJsonAsWritten(text, true);
  // Places are only worked out for what is reported.
  const locate = lazy(() => (isYaml ? yamlLocator : jsonLocator)(text));
  return { value, lineOf: (pointer) => locate()(stepsOf(pointer)) };
}
