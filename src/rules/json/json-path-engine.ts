import type * as P3 from 'json-p3';
import { isNumber, numberText } from '../../lib/json/exact-number.ts';
import { isObject, MAX_DEPTH } from '../../lib/json/value.ts';
import { lazy } from '../../lib/lazy.ts';
import { compareNumbersExactly, p3 } from '../../lib/private-apis/json-p3-patches.ts';
import { compileRegex, type Regex } from '../regex/regex.ts';

/** The engine for JSONPath (RFC 9535), set up to use our regex engine and to compare numbers exactly. */
export const jsonPathEngine = lazy(() => {
  const engine = new (p3().JSONPathEnvironment)({ maxRecursionDepth: MAX_DEPTH + 2 });
  const { ValueType } = p3().FunctionExpressionType;
  engine.functionRegister.set('match', regexFunction(true));
  engine.functionRegister.set('search', regexFunction(false));
  engine.functionRegister.set('length', { argTypes: [ValueType], returnType: ValueType, call: lengthOf });
  engine.functionRegister.set('text', { argTypes: [ValueType], returnType: ValueType, call: textOf });
  compareNumbersExactly(engine);
  return engine;
});

function lengthOf(value: unknown): unknown {
  if (typeof value === 'string') return Array.from(value).length;
  if (Array.isArray(value)) return value.length;
  return isObject(value) ? Object.keys(value).length : p3().Nothing;
}

/** Implements `text()`, an extension to the standard that lets a regex be applied to a number. */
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
