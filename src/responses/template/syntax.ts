import { UNKNOWN } from './helper.ts';

// The types of Handlebars' syntax tree, and builders for the nodes that `Rewriter` inserts.

export type Program = hbs.AST.Program;
export type Statement = hbs.AST.Statement;
export type Expression = hbs.AST.Expression;
export type Path = hbs.AST.PathExpression;

/** A mustache, a block or a subexpression. */
export interface CallNode extends hbs.AST.Node {
  path: Expression;
  params: Expression[];
  hash?: hbs.AST.Hash | undefined;
}

export interface TemplateSource {
  source: string;
  pointer: string;
  /** This is set if the template is a key or a string value within JSON. */
  jsonRole?: 'key' | 'value';
}

/** What names refer to at one position in a template. */
export interface NameScope {
  /** The context is still the outermost one, which holds nothing but `request`. */
  isRoot: boolean;
  blockParams: readonly string[];
}

export const isPath = (node: Expression): node is Path => node.type === 'PathExpression';

export function literalOf(node: Expression): unknown {
  return node.type.endsWith('Literal') ? (node as { value?: unknown }).value : UNKNOWN;
}

const NOWHERE = { source: '', start: { line: 0, column: 0 }, end: { line: 0, column: 0 } };

export function pathNode(name: string, original = name): Path {
  return { type: 'PathExpression', data: false, depth: 0, parts: [name], original, loc: NOWHERE };
}

export function callNode(type: 'MustacheStatement' | 'SubExpression', name: string, ...params: Expression[]): CallNode {
  return { type, path: pathNode(name), params, loc: NOWHERE };
}

export function textNode(value: string): Statement {
  return { type: 'ContentStatement', value, loc: NOWHERE } as Statement;
}

export const isText = (node: Statement): node is hbs.AST.ContentStatement => node.type === 'ContentStatement';

/** Builds a program that first counts its literal text, so that every loop iteration counts against the limits. */
export function programOf(statements: Statement[], blockParams?: string[]): Program {
  const body: Statement[] = [];
  let length = 0;
  for (const node of statements) {
    const last = body.at(-1);
    if (isText(node)) length += node.value.length;
    if (last && isText(last) && isText(node)) last.value += node.value;
    else body.push(node);
  }
  const literal = { type: 'NumberLiteral', value: length, loc: NOWHERE };
  const charge = callNode('MustacheStatement', '$step', literal);
  return { type: 'Program', body: [charge, ...body], blockParams, loc: NOWHERE } as Program;
}
