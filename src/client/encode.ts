import { isRegExp } from 'node:util/types';

const RULE_POINTER = /^(?:\/inOrder\/\d+)?\/matchRule(?:\/rule|\/rules\/\d+)*$/;

/** Converts a RegExp to the server's syntax, with inline flags. Other flags are implied or do not affect a match. */
function sourceOf({ source, flags, sticky }: RegExp): string {
  const letters = flags.replace(/[^ims]/g, '');
  return (letters && `(?${letters})`) + (sticky ? `\\A(?:${source})` : source);
}

function throwUnsendable(pointer: string, what: string, advice: string): never {
  throw new TypeError(`${pointer || 'the value'} is ${what}, which cannot be sent as JSON; ${advice}`);
}

/**
 * Like `JSON.stringify`, but it accepts a bigint, and a RegExp in a `…Matches` rule. It throws where `JSON.stringify`
 * would write `{}` or `null`, or drop a value from a rule or an assertion, which would then pass more often than meant.
 */
export function encode(input: unknown, isAssertion = false, pointer = '', inRule = false): string {
  const value =
    typeof (input as Date | undefined)?.toJSON === 'function' && !Buffer.isBuffer(input)
      ? (input as Date).toJSON()
      : input;
  if (typeof value === 'bigint') return String(value);
  if (value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value))
    return JSON.stringify(value);
  if (Array.isArray(value))
    return `[${Array.from(value, (item, index) => encode(item, isAssertion, `${pointer}/${index}`, inRule))}]`;
  if (isRegExp(value))
    throwUnsendable(pointer, 'a RegExp', 'use it as the value of a rule such as headerMatches or jsonPathMatches');
  if (typeof value !== 'object')
    throwUnsendable(pointer, typeof value === 'function' ? 'a function' : String(value), 'give a value');
  const kind = value.constructor?.name ?? 'Object';
  const hidesItsData = kind !== 'Object' && Object.keys(value).length === 0;
  if (Symbol.iterator in value || value instanceof Promise || hidesItsData)
    throwUnsendable(pointer, `an instance of ${kind}`, 'give plain data');
  // This detects matchers such as `expect.any(String)`.
  if ('asymmetricMatch' in value)
    throwUnsendable(pointer, "a test runner's matcher", 'use a rule such as jsonSchema or jsonPathMatches');

  const { type } = value as { type?: unknown };
  const isRule = RULE_POINTER.test(pointer);
  const members = Object.entries(value).flatMap(([key, item]) => {
    const isValue = isRule && key === 'value';
    const isBound = isAssertion && !isRule && key !== 'waitMs';
    const isNeeded = inRule || isBound || (isValue && !`${type}`.endsWith('Exists'));
    if (item === undefined && !isNeeded) return [];
    const member = isValue && isRegExp(item) && `${type}`.endsWith('Matches') ? sourceOf(item) : item;
    return `${JSON.stringify(key)}:${encode(member, isAssertion, `${pointer}/${key}`, inRule || isValue)}`;
  });
  return `{${members}}`;
}
