import type * as P3 from 'json-p3';
import type { JSONPathNode, JSONPathQuery, JSONValue } from 'json-p3';
import { fitsJson } from '../json/compare.ts';
import { compareNumbers, ExactNumber, isNumber, JSON_NUMBER, simplestNumber } from '../json/exact-number.ts';
import { isObject, type Json } from '../json/value.ts';
import { lazyPackage } from '../lazy.ts';
import { assertPresent } from './missing-api.ts';
import { nodesOf } from './syntax-tree.ts';

// Replaces methods of json-p3, which is why its version is pinned. Only our own parser and queries are changed.

export const p3 = lazyPackage<typeof P3>('json-p3');

type Expression = P3.jsonpath.expressions.FilterExpression;
type Infix = P3.jsonpath.expressions.InfixExpression;

interface Parser {
  tokenMap: Map<P3.TokenKind, (stream: { current: P3.Token }) => Expression>;
  parseInfixExpression(stream: unknown, left: Expression): Infix;
}

export const syntaxOf = (query: JSONPathQuery): Set<object> => nodesOf(query, ['environment', 'token']);

/** The package rounds the numbers in a filter to doubles, and refuses a literal such as `0.5`. */
export function compareNumbersExactly(engine: P3.JSONPathEnvironment): void {
  const { parser } = engine as unknown as { parser: Parser };
  assertPresent('json-p3', {
    'parser.tokenMap': parser?.tokenMap?.has(p3().TokenKind.NUMBER),
    'parser.parseInfixExpression': parser?.parseInfixExpression,
  });
  parser.tokenMap.set(p3().TokenKind.NUMBER, ({ current }) => numberLiteral(current));
  const parseInfix = parser.parseInfixExpression.bind(parser);
  parser.parseInfixExpression = (stream, left) => withExactComparison(parseInfix(stream, left));
  const sample = [...syntaxOf(engine.compile('$[?$]'))];
  assertPresent('json-p3', {
    'a readable syntax tree': sample.some((node) => node instanceof p3().jsonpath.expressions.RootQuery),
  });
}

function numberLiteral(token: P3.Token): Expression {
  if (!JSON_NUMBER.test(token.value)) {
    throw new (p3().JSONPathSyntaxError)(`invalid number literal '${token.value}'`, token);
  }
  return new (p3().jsonpath.expressions.NumberLiteral)(token, simplestNumber(new ExactNumber(token.value)) as number);
}

function withExactComparison(infix: Infix): Infix {
  if (infix.logical) return infix;
  const { JSONPathNodeList, Nothing, jsonpath } = p3();
  const { compare } = jsonpath.expressions;
  infix.evaluate = (context) => {
    const [left, right] = [infix.left, infix.right].map((side) => {
      const value = side.evaluate(context);
      if (!(value instanceof JSONPathNodeList)) return value;
      return value.empty() ? Nothing : value.nodes[0]?.value;
    });
    if (isNumber(left) && isNumber(right)) return compare(compareNumbers(left, right), infix.operator, 0);
    if (typeof left !== 'object' || typeof right !== 'object') return compare(left, infix.operator, right);
    // Lists and objects have no order, so unless they are equal, every comparison but `!=` fails.
    return compare(true, infix.operator, fitsJson(left as Json, right as Json));
  };
  return infix;
}

/** Returns a function that runs the query with `$` fixed to the document. json-p3 rebinds `$` in nested filters. */
export function selectorOf(query: JSONPathQuery): (json: Json) => Json[] {
  let rootValue: JSONValue;
  for (const node of syntaxOf(query)) {
    if (!(node instanceof p3().jsonpath.expressions.RootQuery)) continue;
    const evaluate = node.evaluate.bind(node);
    node.evaluate = (context) => evaluate({ ...context, rootValue });
  }
  return (json) => {
    rootValue = json as JSONValue;
    const values = Array.from(query.lazyQuery(rootValue), (node) => node.value as Json);
    rootValue = null;
    return values;
  };
}

/** Makes each filter of the query test an object itself, by wrapping the object in a list. */
export function filterObjectsWhole(query: JSONPathQuery): void {
  const { jsonpath, JSONPathNode } = p3();
  const listed = (node: JSONPathNode): JSONPathNode =>
    isObject(node.value) ? new JSONPathNode([node.value] as JSONValue, node.location, node.root) : node;
  for (const selector of syntaxOf(query)) {
    if (!(selector instanceof jsonpath.selectors.FilterSelector)) continue;
    const { resolve, lazyResolve } = selector;
    selector.resolve = (node) => resolve.call(selector, listed(node));
    selector.lazyResolve = (node) => lazyResolve.call(selector, listed(node));
  }
}
