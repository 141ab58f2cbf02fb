/** Splits a name such as `card[pin]`, `s:Pin` or `$.cards[*].pin` into lower-case steps, without list indexes. */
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

/** Field names that the user listed. They match in any letter case and, unless they begin with `$.`, at any depth. */
export class FieldNames {
  readonly #entries: { steps: string; isFromRoot: boolean }[];

  constructor(names: readonly string[] = []) {
    this.#entries = names.map((name) => ({ steps: joined([name]), isFromRoot: /^\$(?:\[|\.[^.])/.test(name) }));
  }

  /** `path` lists the names of the enclosing fields, outermost first, and then the field's own name. */
  has(...path: string[]): boolean {
    if (this.#entries.length === 0) return false;
    const all = joined(path);
    return this.#entries.some(({ steps, isFromRoot }) => (isFromRoot ? all.startsWith(steps) : all.includes(steps)));
  }
}

const joined = (path: readonly string[]): string => `\n${path.flatMap(stepsOf).join('\n')}\n`;

/** The names for which the user overrules the heuristics. A name that is in both lists is redacted. */
export class NameChoices {
  readonly usesHeuristics: boolean;
  readonly hasNamesToRedact: boolean;
  readonly #kept: FieldNames;
  readonly #redacted: FieldNames;

  constructor(keep: readonly string[] | undefined, redact: readonly string[] | undefined) {
    this.usesHeuristics = !keep?.includes('*');
    this.hasNamesToRedact = Boolean(redact?.length);
    this.#kept = new FieldNames(keep);
    this.#redacted = new FieldNames(redact);
  }

  /** Returns the user's choice for a field's path, or `undefined` if the heuristics are to decide. */
  redacts(...path: string[]): boolean | undefined {
    if (this.#redacted.has(...path)) return true;
    return !this.usesHeuristics || this.#kept.has(...path) ? false : undefined;
  }
}
