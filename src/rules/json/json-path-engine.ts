import type * as P3 from 'json-p3';
import { fitsJson } from '../../lib/json/compare.ts';
import {
  compareNumbers,
  ExactNumber,
  isNumber,
  JSON_NUMBER,
  numberText,
  simplestNumber,
} from '../../lib/json/exact-number.ts';
import { isObject, type Json, MAX_DEPTH } from '../../lib/json/value.ts';
import { lazy, lazyPackage } from '../../lib/lazy.ts';
import { compileRegex, type Regex } from '../regex/regex.ts';

export const p3 = lazyPackage<typeof P3>('json-p3');

type Expression = P3.jsonpath.expressions.FilterExpression;
type Infix = P3.jsonpath.expressions.InfixExpression;

/** The members of the parser that are replaced here. They are not public, which is why its version is pinned. */
interface Parser {
  tokenMap: Map<P3.TokenKind, (stream: { current: P3.Token }) => Expression>;
  parseInfixExpression(stream: unknown, left: Expression): Infix;
}

/** RFC 9535, with regexes in linear time and numbers compared by exact value. */
export const jsonPathEngine = lazy(() => {
  const engine = new (p3().JSONPathEnvironment)({ maxRecursionDepth: MAX_DEPTH + 2 });
  const { ValueType } = p3().FunctionExpressionType;
  engine.functionRegister.set('match', regexFunction(true));
  engine.functionRegister.set('search', regexFunction(false));
  engine.functionRegister.set('length', { argTypes: [ValueType], returnType: ValueType, call: lengthOf });
  engine.functionRegister.set('text', { argTypes: [ValueType], returnType: ValueType, call: textOf });

  const { parser } = engine as unknown as { parser: Parser };
  parser.tokenMap.set(p3().TokenKind.NUMBER, ({ current }) => numberLiteral(current));
  const parseInfix = parser.parseInfixExpression.bind(parser);
  parser.parseInfixExpression = (stream, left) => comparingExactly(parseInfix(stream, left));
  return engine;
});

function numberLiteral(token: P3.Token): Expression {
  if (!JSON_NUMBER.test(token.value)) {
    throw new (p3().JSONPathSyntaxError)(`invalid number literal '${token.value}'`, token);
  }
  return new (p3().jsonpath.expressions.NumberLiteral)(token, simplestNumber(new ExactNumber(token.value)) as number);
}

function comparingExactly(infix: Infix): Infix {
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
    // Containers have no order: they are equal, or else every comparison but `!=` fails.
    return compare(true, infix.operator, fitsJson(left as Json, right as Json));
  };
  return infix;
}

function lengthOf(value: unknown): unknown {
  if (typeof value === 'string') return Array.from(value).length;
  if (Array.isArray(value)) return value.length;
  return isObject(value) ? Object.keys(value).length : p3().Nothing;
}

/** An extension, so that a regex can be held against a number. */
function textOf(value: unknown): unknown {
  if (isNumber(value)) return numberText(value);
  return typeof value === 'string' || typeof value === 'boolean' ? String(value) : p3().Nothing;
}

const MAX_CACHED_REGEXES = 256;

function regexFunction(wholeText: boolean): P3.FilterFunction {
  const { ValueType, LogicalType } = p3().FunctionExpressionType;
  const cache = new Map<string, Regex | undefined>();
  const compile = (source: string): Regex | undefined => {
    try {
      const regex = compileRegex(source);
      return wholeText ? compileRegex(`^(?:${source})$`) : regex;
    } catch {
      // A pattern taken from the body may be invalid, and then the standard says that nothing matches.
      return undefined;
    }
  };
  return {
    argTypes: [ValueType, ValueType],
    returnType: LogicalType,
    call(text: unknown, source: unknown): boolean {
      if (typeof text !== 'string' || typeof source !== 'string') return false;
      if (cache.size > MAX_CACHED_REGEXES) cache.clear();
      if (!cache.has(source)) cache.set(source, compile(source));
      return cache.get(source)?.test(text) ?? false;
    },
  };
}
