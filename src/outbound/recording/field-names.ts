/** The steps of a name such as `card[pin]`, `s:Pin` or `$.cards[*].pin`, in lower case and without list indexes. */
const stepsOf = (name: string): string[] =>
  name
    .toLowerCase()
    .replace(/^\$(?=[.[])|\[(?:\*|\d+)\]/g, '')
    .split(/[[\].:'"]/)
    .filter((step) => step !== '');

/** Throws for a JSONPath that is more than a list of names. */
export function checkFieldName(name: string): void {
  if (/^\$[.[]/.test(name) && /\[[^\]'"]*[?:,]|\.\*|[^$]\.\./.test(name))
    throw new Error('only names and [*] may stand in this path, as in $.cards[*].pin');
}

/** Names that the user has listed. They fit in any letter case and, unless they begin with `$.`, at any depth. */
export class FieldNames {
  readonly #entries: { steps: string; isFromRoot: boolean }[];

  constructor(names: readonly string[] = []) {
    this.#entries = names.map((name) => ({ steps: joined([name]), isFromRoot: /^\$(?:\[|\.[^.])/.test(name) }));
  }

  /** `path` is the names of the fields around a value, outermost first, and then its own. */
  has(...path: string[]): boolean {
    if (this.#entries.length === 0) return false;
    const all = joined(path);
    return this.#entries.some(({ steps, isFromRoot }) => (isFromRoot ? all.startsWith(steps) : all.includes(steps)));
  }
}

const joined = (path: readonly string[]): string => `\n${path.flatMap(stepsOf).join('\n')}\n`;
