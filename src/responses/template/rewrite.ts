import { ValidationError } from '../../lib/schema/validation-error.ts';
import type { ResponseContext } from '../context.ts';
import { forJson } from './escape.ts';
import { doubtAbout, flawInArguments, type Signature, unknownHelper } from './mistakes.ts';
import {
  type Call,
  callNode,
  type Expression,
  isPath,
  isText,
  literalOf,
  type Path,
  type Place,
  type Program,
  pathNode,
  programOf,
  type Source,
  type Statement,
  textNode,
} from './syntax.ts';

/** Handlebars' own blocks and `capture`, and whether they move to another context. */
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
 * Checks a parsed template, and sends all its output through the engine's own helpers, which escape and count it.
 * Handlebars alone would find an unknown helper only when a request comes, and escape only for HTML.
 */
export class Rewriter {
  readonly #source: Source;
  /** Collects the names of the helpers that are called. */
  readonly #used: Set<string>;
  readonly #context: ResponseContext;
  #lines: string[] | undefined;

  constructor(source: Source, used: Set<string>, context: ResponseContext) {
    this.#source = source;
    this.#used = used;
    this.#context = context;
  }

  top({ body }: Program): Statement[] {
    const place: Place = { isTop: true, blockParams: [] };
    const [first, second] = body as hbs.AST.MustacheStatement[];
    const isTyped = first?.type === 'MustacheStatement' && !second && this.#helperNameOf(first, place) === 'typed';
    if (isTyped && this.#source.place === 'value')
      return [this.#internal('MustacheStatement', '$json', this.#value(first, place))];
    const statements = body.flatMap((node) => this.#statement(node, place));
    return this.#source.place ? [textNode('"'), ...statements, textNode('"')] : statements;
  }

  #statement(node: Statement, place: Place): Statement[] {
    const inJson = this.#source.place !== undefined;
    if (isText(node)) return [textNode(inJson ? forJson(node.value) : node.value)];
    if (node.type === 'CommentStatement') return [];
    if (node.type === 'BlockStatement') return [this.#block(node as hbs.AST.BlockStatement, place)];
    if (node.type !== 'MustacheStatement') this.#refuse(node, 'partials and decorators are not available');
    const mustache = node as hbs.AST.MustacheStatement;
    return [
      this.#internal(
        'MustacheStatement',
        mustache.escaped || inJson ? '$escaped' : '$raw',
        this.#value(mustache, place),
      ),
    ];
  }

  #block(node: hbs.AST.BlockStatement, place: Place): Statement {
    const name = this.#nameOf(node.path, place) ?? '';
    let opening: Pick<Call, 'path' | 'params' | 'hash'>;
    if (BLOCKS.has(name)) {
      this.#checkArguments(node, name, { takes: [1, 1], named: ['includeZero'] });
      const { params, hash } = this.#arguments(node, place);
      // To Handlebars, `0.0` with its digits kept would be an object, and so true.
      const plain = (subject: Expression): Expression => this.#internal('SubExpression', '$plain', subject);
      const isTest = name === 'if' || name === 'unless';
      opening = { path: pathNode(name), params: isTest ? params.map(plain) : params, hash };
      if (name === 'capture') this.#used.add(name);
    } else if (this.#helperNameOf(node, place) === undefined) {
      opening = { path: this.#value(node, place), params: [], hash: undefined };
    } else {
      const test = this.#value(node, place);
      if (!this.#context.helpers.get(name)?.isTest) this.#refuse(node, `${name} opens no block; write {{${name} …}}`);
      opening = { path: pathNode('if'), params: [test], hash: undefined };
    }
    const moves = BLOCKS.get(name) ?? opening.params.length === 0;
    const program = this.#program(node.program, { ...place, isTop: place.isTop && !moves });
    return { ...node, ...NO_STRIPPING, ...opening, program, inverse: this.#program(node.inverse, place) } as Statement;
  }

  #program(program: Program | undefined, outer: Place): Program | undefined {
    if (!program) return undefined;
    const place = { ...outer, blockParams: [...outer.blockParams, ...(program.blockParams ?? [])] };
    return programOf(
      program.body.flatMap((node) => this.#statement(node, place)),
      program.blockParams,
    );
  }

  /** The expression that gives a call's value. */
  #value(node: Call, place: Place): Expression {
    const name = this.#helperNameOf(node, place);
    if (name === undefined)
      return this.#path(isPath(node.path) ? node.path : pathNode(String(literalOf(node.path))), place);
    const helper = name === 'lookup' ? LOOKUP : this.#context.helpers.get(name);
    if (!helper) this.#refuseHelper(node, name);
    this.#checkArguments(node, name, helper);
    if (name !== 'lookup') this.#used.add(name);
    return { ...callNode('SubExpression', name), ...this.#arguments(node, place) };
  }

  /** A bare name is a helper only where it cannot be a field, or if that helper needs no arguments. */
  #helperNameOf(node: Call, place: Place): string | undefined {
    const name = this.#nameOf(node.path, place);
    if (node.params.length > 0 || node.hash || node.type === 'SubExpression')
      return name ?? String((node.path as Path).original);
    if (name === undefined) return undefined;
    return this.#context.helpers.get(name)?.takes[0] === 0 || (place.isTop && name !== 'request') ? name : undefined;
  }

  #nameOf(node: Expression, { blockParams }: Place): string | undefined {
    if (node.type === 'SubExpression') this.#refuse(node, 'write {{name …}}, without the outer parentheses');
    if (isPath(node) && (node.data || node.parts.length !== 1 || /^(?:\.|this\b)/.test(node.original)))
      return undefined;
    const name = isPath(node) ? (node.parts[0] as string) : String(literalOf(node));
    return blockParams.includes(name) ? undefined : name;
  }

  #arguments({ params, hash }: Call, place: Place): Pick<Call, 'params' | 'hash'> {
    const pairs = hash?.pairs.map((pair) => ({ ...pair, value: this.#argument(pair.value, place) }));
    return { params: params.map((node) => this.#argument(node, place)), hash: hash && pairs && { ...hash, pairs } };
  }

  #argument(node: Expression, place: Place): Expression {
    if (node.type === 'SubExpression') return this.#value(node as Call, place);
    if (isPath(node)) return this.#path(node, place);
    if (node.type !== 'NumberLiteral') return node;
    // The parser has made a double of it.
    const { start, end } = node.loc;
    this.#lines ??= this.#source.source.split(/\r\n?|\n/);
    const written = this.#lines[start.line - 1]?.slice(start.column, end.column).replace(/^(-?)0+(?=\d)/, '$1') ?? '';
    const value = literalOf(node);
    if (written === String(value) || Number(written) !== value) return node;
    return this.#internal('SubExpression', '$number', { ...node, type: 'StringLiteral', value: written } as Expression);
  }

  #path(node: Path, place: Place): Path {
    const message = doubtAbout(node, place, this.#context.captureNames);
    if (message) this.#context.warnings.push({ pointer: this.#source.pointer, message });
    // Written so, a section's name cannot be taken for one of Handlebars' own helpers.
    const isBare = this.#nameOf(node, place) !== undefined;
    return isBare ? pathNode(node.parts[0] as string, `./${node.original}`) : node;
  }

  #checkArguments(node: Call, name: string, signature: Signature): void {
    const issue = flawInArguments(node, name, signature);
    if (issue) this.#refuse(node, issue);
  }

  #internal(type: 'MustacheStatement' | 'SubExpression', name: string, value: Expression): Call {
    this.#used.add(name);
    return callNode(type, name, value);
  }

  #refuseHelper(node: Call, name: string): never {
    if (BLOCKS.has(name)) this.#refuse(node, `${name} opens a block; write {{#${name} …}}…{{/${name}}}`);
    this.#refuse(node, unknownHelper(name, [...this.#context.helpers.keys(), ...BLOCKS.keys(), 'lookup']));
  }

  #refuse({ loc: { start } }: hbs.AST.Node, message: string): never {
    throw ValidationError.at(this.#source.pointer, `line ${start.line}, column ${start.column + 1}: ${message}`);
  }
}
