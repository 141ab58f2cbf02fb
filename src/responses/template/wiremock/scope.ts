import { interner } from '../../../lib/intern.ts';
import { isAbsent, type JavaMap, memberOf } from './values.ts';

interface ParsedPath {
  /** How many `../` the path starts with. */
  levels: number;
  /** The path starts with `this` or `./`, so outer scopes are not searched. */
  isOwn: boolean;
  names: string[];
}

const parsedPaths = interner<ParsedPath>();

function parsePath(path: string): ParsedPath {
  const [start = '', parents = '', own] = /^((?:\.\.(?:\/|$))*)(this\b(?!-)|\.(?:\/|$))?/.exec(path) ?? [];
  const names = path.slice(start.length).match(/\[[^[\]]+\]|[^./]+/g) ?? [];
  return {
    levels: Math.ceil(parents.length / 3),
    isOwn: own !== undefined || names.length === 0,
    names: names.map((name) => name.replace(/^\[(.*)\]$/s, '$1')),
  };
}

const follow = (start: unknown, names: string[]): unknown =>
  names.reduce((value, name) => (isAbsent(value) ? undefined : memberOf(value, name)), start);

/** Resolves names inside one block: first in the block's model, then in the variables, then in the outer scopes. */
export class TemplateScope {
  readonly model: unknown;
  /** The variables that `assign` and other helpers set. All scopes of a template share them. */
  readonly variables: Map<string, unknown>;
  readonly #parent: TemplateScope | undefined;
  /** The values that the block adds, such as `@index`. */
  readonly #extras: JavaMap;
  /** In any scope nested in one that holds block parameters, Handlebars.java searches the outer scopes first. */
  readonly #kind: 'plain' | 'blockParams' | 'outerFirst';

  constructor(model: unknown, parent?: TemplateScope, extras: JavaMap = {}, holdsBlockParams = false) {
    this.model = model;
    this.variables = parent?.variables ?? new Map([['root', model]]);
    this.#parent = parent;
    this.#extras = extras;
    this.#kind = holdsBlockParams ? 'blockParams' : parent && parent.#kind !== 'plain' ? 'outerFirst' : 'plain';
  }

  get holdsBlockParams(): boolean {
    return this.#kind === 'blockParams';
  }

  get(path: string): unknown {
    return this.#resolve(parsedPaths(path, () => parsePath(path)));
  }

  #resolve(path: ParsedPath): unknown {
    const parent = this.#parent;
    const { levels, isOwn, names } = path;
    if (parent && this.#kind === 'outerFirst') {
      const outer = parent.#resolve(path);
      if (!isAbsent(outer)) return outer;
    }
    if (levels > 0) return parent ? parent.#resolve({ ...path, levels: levels - 1 }) : undefined;
    if (!isOwn) return this.#search(names);
    return parent && this.holdsBlockParams && names.length === 0 ? parent.model : follow(this.model, names);
  }

  #search([first = '', ...rest]: string[]): unknown {
    const name = first.replace(/^@/, '');
    for (let scope: TemplateScope | undefined = this; scope; scope = scope.#parent) {
      const extra = Object.hasOwn(scope.#extras, first) ? scope.#extras[first] : undefined;
      const found = follow(scope.model, [first]) ?? follow(scope.model, [name]) ?? extra ?? this.variables.get(name);
      if (!isAbsent(found)) return follow(found, rest);
    }
    return undefined;
  }
}
