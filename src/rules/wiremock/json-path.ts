import type { JSONPathNode, JSONValue, jsonpath } from 'json-p3';
import { interner } from '../../lib/intern.ts';
import { isObject, type Json, member, objectOf } from '../../lib/json/value.ts';
import { p3 } from '../../lib/private-apis/json-p3-patches.ts';
import { jsonPathEngine } from '../json/json-path-engine.ts';
import { FUNCTIONS } from './json-path-functions.ts';
import { fitsRegex, JsonPathError, OPERATORS, WrongOperandError } from './json-path-operators.ts';
import { type Filter, type Operand, type Path, type PathStep, parsePath } from './json-path-syntax.ts';

// Evaluates a path in the dialect of Jayway, the JSONPath library that WireMock uses. Indexes, slices and `*` run on
// our JSONPath engine. Filters, functions and missing members follow Jayway's rules, which are not the standard's.

interface PathOptions {
  /** A missing last member is null, as it is for WireMock's template helpers. */
  leafIsNull?: boolean;
  /** A missing member aborts the search, as it does when a filter tests whether a path exists. */
  needsMembers?: boolean;
}

/** Returns the nodes that a path selects, or `undefined` if its definite first part does not exist. */
type Find = (current: Json, root: Json) => JSONPathNode[] | undefined;
type Select = (node: JSONPathNode) => JSONPathNode[];
type Evaluate<T> = (current: Json, root: Json) => T;

class MissingMemberError extends Error {}

const jsonOf = (node: JSONPathNode): Json => node.value as Json;

function childOf({ location, root }: JSONPathNode, value: Json, key?: string | number): JSONPathNode {
  return new (p3().JSONPathNode)(value as JSONValue, key === undefined ? location : [...location, key], root);
}

function isDefiniteStep(step: PathStep, isLast: boolean): boolean {
  if (step.isDeep || 'filter' in step) return false;
  return 'names' in step ? step.names.length === 1 || isLast : 'call' in step || /^-?\d+$/.test(step.standard);
}

function selectMembers(
  node: JSONPathNode,
  step: PathStep & { names: string[] },
  isLast: boolean,
  options: PathOptions,
) {
  const object = jsonOf(node);
  if (!isObject(object)) return [];
  const members = step.names.flatMap((name): [string, Json][] => {
    const value = member(object, name);
    if (value === undefined && options.needsMembers && !step.isDeep) throw new MissingMemberError();
    return value !== undefined || (isLast && options.leafIsNull) ? [[name, value ?? null]] : [];
  });
  if (step.names.length === 1 || !isLast) return members.map(([name, value]) => childOf(node, value, name));
  // Several names at the end give one object of those members.
  return step.isDeep && members.length < step.names.length ? [] : [childOf(node, objectOf(new Map(members)))];
}

/** A filter tests each item of a list, but an object as a whole. */
function compileFilterStep(filter: Filter, isDeep: boolean, options: PathOptions): Select {
  const test = compileFilter(filter, options);
  return (node) => {
    const passes = (value: Json): boolean => {
      try {
        return test(value, node.root as Json);
      } catch (error) {
        if (error instanceof WrongOperandError) return false;
        throw error;
      }
    };
    const value = jsonOf(node);
    if (isObject(value)) return passes(value) ? [node] : [];
    if (!Array.isArray(value) || (isDeep && !passes(value))) return [];
    return value.flatMap((item, index) => (passes(item) ? childOf(node, item, index) : []));
  };
}

function compileCall(name: string, operands: Operand[], options: PathOptions): Select {
  const values = operands.map((operand) => compileOperand(operand, options));
  return (node) => {
    const [call, root] = [FUNCTIONS.get(name), node.root as Json];
    if (!call) throw new JsonPathError(`there is no function ${name}`);
    const args = values.map((value) => value(root, root) ?? null);
    return [childOf(node, call(jsonOf(node), args))];
  };
}

function compileSelector(step: PathStep, isLast: boolean, options: PathOptions): Select {
  if ('names' in step) return (node) => selectMembers(node, step, isLast, options);
  if ('filter' in step) return compileFilterStep(step.filter, step.isDeep, options);
  if ('call' in step) return compileCall(step.call, step.operands, options);
  const [segment] = jsonPathEngine().compile(`$[${step.standard}]`).segments as [jsonpath.JSONPathSegment];
  return (node) => segment.resolve([node]);
}

/** A step after `..` is applied to each node and to all nodes below it, parents first. */
function compileStep(step: PathStep, isLast: boolean, options: PathOptions): (nodes: JSONPathNode[]) => JSONPathNode[] {
  const select = compileSelector(step, isLast, options);
  const visit = (node: JSONPathNode, found: JSONPathNode[]): JSONPathNode[] => {
    for (const selected of select(node)) found.push(selected);
    const value = step.isDeep ? jsonOf(node) : null;
    const children = Array.isArray(value) ? value.entries() : isObject(value) ? Object.entries(value) : [];
    for (const [key, child] of children) visit(childOf(node, child, key), found);
    return found;
  };
  return (nodes) => nodes.reduce<JSONPathNode[]>((found, node) => visit(node, found), []);
}

/** A function that ends a path starting with `..` is called once with all matches, rather than once for each. */
function withGatheredOperand(path: Path): Path {
  const last = path.steps.at(-1);
  if (!last || !('call' in last) || path.steps.length < 2 || !path.steps[0]?.isDeep) return path;
  const children: PathStep[] = /^(?:length|size)$/.test(last.call) ? [{ standard: '*', isDeep: false }] : [];
  const operand = { path: { isRelative: false, steps: [...path.steps.slice(0, -1), ...children] } };
  return { ...path, steps: [{ ...last, operands: [operand] }] };
}

/** Returns whether the value has the wrong type for the step, which fails a path that has been definite so far. */
function isWrongKind(step: PathStep, value: Json): boolean {
  if (step.isDeep || 'call' in step) return false;
  if ('names' in step) return !isObject(value);
  if (!('filter' in step)) return step.standard !== '*' && !Array.isArray(value);
  if (isObject(value) || Array.isArray(value)) return false;
  throw new WrongOperandError();
}

function compileFind(written: Path, options: PathOptions): { find: Find; isDefinite: boolean } {
  const { isRelative, steps } = withGatheredOperand(written);
  const compiled = steps.map((step, index) => compileStep(step, index === steps.length - 1, options));
  const firstSearch = steps.findIndex((step, index) => !isDefiniteStep(step, index === steps.length - 1));
  const find: Find = (current, root) => {
    let nodes = [new (p3().JSONPathNode)((isRelative ? current : root) as JSONValue, [], root as JSONValue)];
    for (const [index, step] of steps.entries()) {
      const [only] = firstSearch === -1 || index <= firstSearch ? nodes : [];
      if (only && isWrongKind(step, jsonOf(only))) return undefined;
      nodes = compiled[index]?.(nodes) ?? [];
      if (only && nodes.length === 0 && index !== firstSearch && 'names' in step) return undefined;
    }
    return nodes;
  };
  return { find, isDefinite: firstSearch === -1 };
}

function readerOf({ find, isDefinite }: ReturnType<typeof compileFind>): Evaluate<Json | undefined> {
  return (current, root) => {
    const values = find(current, root)?.map(jsonOf);
    return isDefinite ? values?.[0] : values;
  };
}

function compileOperand(operand: Operand, options: PathOptions): Evaluate<Json | undefined> {
  if ('path' in operand) return readerOf(compileFind(operand.path, options));
  return () => ('literal' in operand ? operand.literal : undefined);
}

/** A search counts as existing even if it finds nothing, as long as no member along the way is missing. */
function compileExists(path: Path): Evaluate<boolean> {
  const read = readerOf(compileFind(path, { needsMembers: true }));
  return (current, root) => {
    try {
      return read(current, root) !== undefined;
    } catch (error) {
      if (error instanceof MissingMemberError) return false;
      throw error;
    }
  };
}

function compileFilter(filter: Filter, options: PathOptions): Evaluate<boolean> {
  if ('exists' in filter) return compileExists(filter.exists);
  if ('operator' in filter) return compileComparison(filter, { leafIsNull: options.leafIsNull ?? false });
  if ('not' in filter) {
    const inner = compileFilter(filter.not, options);
    return (current, root) => !inner(current, root);
  }
  const parts = ('anyOf' in filter ? filter.anyOf : filter.allOf).map((part) => compileFilter(part, options));
  return (current, root) => parts['anyOf' in filter ? 'some' : 'every']((part) => part(current, root));
}

function compileComparison(
  { operator, left, right }: Extract<Filter, { operator: string }>,
  options: PathOptions,
): Evaluate<boolean> {
  const [readLeft, readRight] = [compileOperand(left, options), compileOperand(right, options)];
  const compare = OPERATORS[operator];
  if (compare) return (current, root) => compare(readLeft(current, root), readRight(current, root));
  const [pattern, read] = 'regex' in left ? [left, readRight] : [right, readLeft];
  return (current, root) => 'regex' in pattern && fitsRegex(read(current, root), pattern.regex);
}

export interface JaywayPath {
  /** True if the path only names members and indexes, and so needs no time limit. */
  isQuick: boolean;
  /** Returns the value of a definite path, a list for a search, or `undefined`. May throw a `JsonPathError`. */
  read(json: Json): Json | undefined;
  /** Returns the keys that lead to each selected value. May throw a `JsonPathError`. */
  locate(json: Json): (string | number)[][] | undefined;
}

function withPathFailure<T>(task: () => T): T {
  try {
    return task();
  } catch (error) {
    throw error instanceof WrongOperandError ? new JsonPathError('a filter needs a list or an object') : error;
  }
}

const shared = interner<JaywayPath>();

/** Throws if the path is not valid. */
export function compileJaywayPath(source: string, options: PathOptions = {}): JaywayPath {
  return shared(`${options.leafIsNull} ${source}`, () => {
    const path = parsePath(source);
    const compiled = compileFind(path, options);
    const read = readerOf(compiled);
    const last = path.steps.at(-1);
    const lastNames = last && 'names' in last && last.names.length > 1 ? last.names : undefined;
    return {
      isQuick: compiled.isDefinite && !path.steps.some((step) => 'call' in step),
      read: (json) => withPathFailure(() => read(json, json)),
      locate: (json) =>
        withPathFailure(() => compiled.find(json, json))?.flatMap(
          ({ location }) => lastNames?.map((name) => [...location, name]) ?? [location],
        ),
    };
  });
}
