import { UNKNOWN } from './helper.ts';

// The nodes of Handlebars' syntax tree, and the few that are built here.

export type Program = hbs.AST.Program;
export type Statement = hbs.AST.Statement;
export type Expression = hbs.AST.Expression;
export type Path = hbs.AST.PathExpression;

/** A mustache, a block or a subexpression. */
export interface Call extends hbs.AST.Node {
  path: Expression;
  params: Expression[];
  hash?: hbs.AST.Hash | undefined;
}

export interface Source {
  source: string;
  pointer: string;
  /** Set if it is a string in a JSON value. */
  place?: 'key' | 'value';
}

/** What names mean at one place in a template. */
export interface Place {
  /** The context is still the outermost one, which holds nothing but `request`. */
  isTop: boolean;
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

export function callNode(type: 'MustacheStatement' | 'SubExpression', name: string, ...params: Expression[]): Call {
  return { type, path: pathNode(name), params, loc: NOWHERE };
}

export function textNode(value: string): Statement {
  return { type: 'ContentStatement', value, loc: NOWHERE } as Statement;
}

export const isText = (node: Statement): node is hbs.AST.ContentStatement => node.type === 'ContentStatement';

/** A program that first charges for its own text, so that no loop runs or writes for free. */
export function programOf(statements: Statement[], blockParams?: string[]): Program {
  const body: Statement[] = [];
  let length = 0;
  for (const node of statements) {
    const last = body.at(-1);
    if (isText(node)) length += node.value.length;
    if (last && isText(last) && isText(node)) last.value += node.value;
    else body.push(node);
  }
  const charge = callNode('MustacheStatement', '$step', {
    type: 'NumberLiteral',
    value: length,
    loc: NOWHERE,
  } as Expression);
  return { type: 'Program', body: [charge, ...body], blockParams, loc: NOWHERE } as Program;
}
