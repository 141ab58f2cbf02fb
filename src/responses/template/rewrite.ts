import { ValidationError } from '../../lib/schema/validation-error.ts';
import type { ResponseCompileContext } from '../context.ts';
import { forJson } from './escape.ts';
import { findArgumentError, type Signature, unknownHelperMessage, warningForPath } from './mistakes.ts';
import {
  type CallNode,
  callNode,
  type Expression,
  isPath,
  isText,
  literalOf,
  type NameScope,
  type Path,
  type Program,
  pathNode,
  programOf,
  type Statement,
  type TemplateSource,
  textNode,
} from './syntax.ts';
import type { VariableUse } from './variable-order.ts';

/** The block helpers, and whether each one changes the context inside its block. */
const BLOCKS = new Map([
  ['if', false],
  ['unless', false],
  ['each', true],
  ['with', true],
  ['capture', false],
]);
const LOOKUP: Signature = { takes: [2, 2] };
/** Parsing has applied each `~` already. Compiling would apply it again, to text that a comment had kept apart. */
const NO_STRIPPING = { openStrip: {}, inverseStrip: {}, closeStrip: {} };

/**
 * Validates a parsed template, and routes all its output through the engine's helpers, which escape and count it.
 * Handlebars alone would report an unknown helper only when a request arrives, and would escape only for HTML.
 */
export class Rewriter {
  readonly #source: TemplateSource;
  /** Collects the names of the helpers that are called. */
  readonly #used: Set<string>;
  readonly #context: ResponseCompileContext;
  /** The uses of variables, in the order in which they can first take effect. */
  readonly #variableUses: VariableUse[];
  #lines: string[] | undefined;

  constructor(source: TemplateSource, used: Set<string>, context: ResponseCompileContext) {
    this.#source = source;
    this.#used = used;
    this.#context = context;
    this.#variableUses = context.variableUses ?? [];
  }

  rewrite({ body }: Program): Statement[] {
    const scope: NameScope = { isRoot: true, blockParams: [] };
    const [first, second] = body as hbs.AST.MustacheStatement[];
    const isTyped = first?.type === 'MustacheStatement' && !second && this.#helperNameOf(first, scope) === 'typed';
    if (isTyped && this.#source.jsonRole === 'value')
      return [this.#internal('MustacheStatement', '$json', this.#value(first, scope))];
    const statements = body.flatMap((node) => this.#statement(node, scope));
    return this.#source.jsonRole ? [textNode('"'), ...statements, textNode('"')] : statements;
  }

  #statement(node: Statement, scope: NameScope): Statement[] {
    const inJson = this.#source.jsonRole !== undefined;
    if (isText(node)) return [textNode(inJson ? forJson(node.value) : node.value)];
    if (node.type === 'CommentStatement') return [];
    if (node.type === 'BlockStatement') return [this.#block(node as hbs.AST.BlockStatement, scope)];
    if (node.type !== 'MustacheStatement') this.#refuse(node, 'partials and decorators are not available');
    const mustache = node as hbs.AST.MustacheStatement;
    const writer = mustache.escaped || inJson ? '$escaped' : '$raw';
    return [this.#internal('MustacheStatement', writer, this.#value(mustache, scope))];
  }

  #block(node: hbs.AST.BlockStatement, scope: NameScope): Statement {
    const name = this.#nameOf(node.path, scope) ?? '';
    let opening: Pick<CallNode, 'path' | 'params' | 'hash'>;
    if (BLOCKS.has(name)) {
      this.#checkArguments(node, name, { takes: [1, 1], named: ['includeZero'] });
      const { params, hash } = this.#arguments(node, scope);
      // An `ExactNumber` such as `0.0` is an object, which Handlebars would take as true.
      const plain = (subject: Expression): Expression => this.#internal('SubExpression', '$plain', subject);
      const isTest = name === 'if' || name === 'unless';
      opening = { path: pathNode(name), params: isTest ? params.map(plain) : params, hash };
      if (name === 'capture') this.#used.add(name);
    } else if (this.#helperNameOf(node, scope) === undefined) {
      opening = { path: this.#value(node, scope), params: [], hash: undefined };
    } else {
      const test = this.#value(node, scope);
      if (!this.#context.helpers.get(name)?.isTest) this.#refuse(node, `${name} opens no block; write {{${name} …}}`);
      opening = { path: pathNode('if'), params: [test], hash: undefined };
    }
    const changesContext = BLOCKS.get(name) ?? opening.params.length === 0;
    const earlierUses = this.#variableUses.length;
    const program = this.#program(node.program, { ...scope, isRoot: scope.isRoot && !changesContext });
    // A block without a helper is a loop too, if its value is a list.
    if (name === 'each' || opening.params.length === 0) this.#moveSetsToStartOfLoop(earlierUses);
    if (name === 'capture') this.#noteVariable('set', node);
    return { ...node, ...NO_STRIPPING, ...opening, program, inverse: this.#program(node.inverse, scope) } as Statement;
  }

  #program(program: Program | undefined, outer: NameScope): Program | undefined {
    if (!program) return undefined;
    const scope = { ...outer, blockParams: [...outer.blockParams, ...(program.blockParams ?? [])] };
    const statements = program.body.flatMap((node) => this.#statement(node, scope));
    return programOf(statements, program.blockParams);
  }

  /** Returns the expression that computes a call's value. */
  #value(node: CallNode, scope: NameScope): Expression {
    const name = this.#helperNameOf(node, scope);
    if (name === undefined)
      return this.#path(isPath(node.path) ? node.path : pathNode(String(literalOf(node.path))), scope);
    const helper = name === 'lookup' ? LOOKUP : this.#context.helpers.get(name);
    if (!helper) this.#refuseHelper(node, name);
    this.#checkArguments(node, name, helper);
    if (name !== 'lookup') this.#used.add(name);
    const call = { ...callNode('SubExpression', name), ...this.#arguments(node, scope) };
    if (name === 'get' || name === 'set') this.#noteVariable(name, node);
    return call;
  }

  #noteVariable(action: VariableUse['action'], { params: [first] }: CallNode): void {
    const name = first && literalOf(first);
    this.#variableUses.push({
      action,
      name: typeof name === 'string' ? name : undefined,
      pointer: this.#source.pointer,
    });
  }

  /** From its second round on, all of a loop sees the variables that any part of it sets. */
  #moveSetsToStartOfLoop(start: number): void {
    const inLoop = this.#variableUses.splice(start);
    for (const wanted of ['set', 'get']) this.#variableUses.push(...inLoop.filter(({ action }) => action === wanted));
  }

  /** A name without arguments is a helper only where it cannot be a field, or if that helper takes no arguments. */
  #helperNameOf(node: CallNode, scope: NameScope): string | undefined {
    const name = this.#nameOf(node.path, scope);
    if (node.params.length > 0 || node.hash || node.type === 'SubExpression')
      return name ?? String((node.path as Path).original);
    if (name === undefined) return undefined;
    return this.#context.helpers.get(name)?.takes[0] === 0 || (scope.isRoot && name !== 'request') ? name : undefined;
  }

  #nameOf(node: Expression, { blockParams }: NameScope): string | undefined {
    if (node.type === 'SubExpression') this.#refuse(node, 'write {{name …}}, without the outer parentheses');
    if (isPath(node) && (node.data || node.parts.length !== 1 || /^(?:\.|this\b)/.test(node.original)))
      return undefined;
    const name = isPath(node) ? (node.parts[0] as string) : String(literalOf(node));
    return blockParams.includes(name) ? undefined : name;
  }

  #arguments({ params, hash }: CallNode, scope: NameScope): Pick<CallNode, 'params' | 'hash'> {
    const pairs = hash?.pairs.map((pair) => ({ ...pair, value: this.#argument(pair.value, scope) }));
    return { params: params.map((node) => this.#argument(node, scope)), hash: hash && pairs && { ...hash, pairs } };
  }

  #argument(node: Expression, scope: NameScope): Expression {
    if (node.type === 'SubExpression') return this.#value(node as CallNode, scope);
    if (isPath(node)) return this.#path(node, scope);
    if (node.type !== 'NumberLiteral') return node;
    // The parser has rounded the number to a double, so its digits are read again from the source.
    const { start, end } = node.loc;
    this.#lines ??= this.#source.source.split(/\r\n?|\n/);
    const written = this.#lines[start.line - 1]?.slice(start.column, end.column).replace(/^(-?)0+(?=\d)/, '$1') ?? '';
    const value = literalOf(node);
    if (written === String(value) || Number(written) !== value) return node;
    return this.#internal('SubExpression', '$number', { ...node, type: 'StringLiteral', value: written } as Expression);
  }

  #path(node: Path, scope: NameScope): Path {
    const message = warningForPath(node, scope, this.#context.captureNames);
    if (message) this.#context.warnings.push({ pointer: this.#source.pointer, message });
    // The prefix `./` keeps Handlebars from taking a section's name for one of its own helpers.
    const isBare = this.#nameOf(node, scope) !== undefined;
    return isBare ? pathNode(node.parts[0] as string, `./${node.original}`) : node;
  }

  #checkArguments(node: CallNode, name: string, signature: Signature): void {
    const issue = findArgumentError(node, name, signature);
    if (issue) this.#refuse(node, issue);
  }

  #internal(type: 'MustacheStatement' | 'SubExpression', name: string, value: Expression): CallNode {
    this.#used.add(name);
    return callNode(type, name, value);
  }

  #refuseHelper(node: CallNode, name: string): never {
    if (BLOCKS.has(name)) this.#refuse(node, `${name} opens a block; write {{#${name} …}}…{{/${name}}}`);
    this.#refuse(node, unknownHelperMessage(name, [...this.#context.helpers.keys(), ...BLOCKS.keys(), 'lookup']));
  }

  #refuse({ loc: { start } }: hbs.AST.Node, message: string): never {
    throw ValidationError.at(this.#source.pointer, `line ${start.line}, column ${start.column + 1}: ${message}`);
  }
}
