import type Big from 'big.js';
import { isNumber, toDouble } from '../../../../lib/json/exact-number.ts';
import { javaDouble } from '../../../../rules/wiremock/java-text.ts';
import { decimalOf, divisor } from '../../helpers/arithmetic.ts';
import { errorText, fallbackOf, textOf, type WireMockHelper } from '../helper.ts';
import { wholeNumber } from '../values.ts';
import { formatNumber } from './number-format.ts';

/** A number with its count of decimal places, which decides how a quotient is rounded and whether a result is whole. */
interface Decimal {
  value: Big;
  scale: number;
}

/** Parses an operand. Text that is not a number counts as zero. */
function parseDecimal(operand: unknown): Decimal {
  const [found, sign = '', whole = '', fraction = '', exponent = '0'] =
    /^(?:\+|(-))?(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(textOf(operand)) ?? [];
  const value = decimalOf(found ? `${sign}0${whole}.${fraction}0e${exponent}` : 0);
  return { value, scale: fraction.length - Number(exponent) };
}

type Operation = (left: Decimal, right: Decimal) => Decimal;

const multiply: Operation = (a, b) => ({ value: a.value.times(b.value), scale: a.scale + b.scale });

const OPERATIONS = new Map<string, Operation>([
  ['+', (a, b) => ({ value: a.value.plus(b.value), scale: Math.max(a.scale, b.scale) })],
  ['-', (a, b) => ({ value: a.value.minus(b.value), scale: Math.max(a.scale, b.scale) })],
  ['*', multiply],
  ['x', multiply],
  ['/', (a, b) => ({ value: a.value.div(divisor(b.value)).round(a.scale), scale: a.scale })],
  ['%', (a, b) => ({ value: a.value.mod(divisor(b.value)), scale: Math.max(a.scale, b.scale) })],
]);

function byParity(choose: (isEven: boolean, params: unknown[]) => unknown): WireMockHelper {
  return ({ value, params }) => (isNumber(value) ? choose(Math.trunc(toDouble(value)) % 2 === 0, params) : undefined);
}

export const NUMBER_HELPERS: Record<string, WireMockHelper> = {
  math({ value: left, params }) {
    if (params.length !== 2)
      return errorText("All maths functions require two operands and an operator as parameters e.g. 3 '+' 2");
    const [operator, operands] = [textOf(params[0]), [parseDecimal(left), parseDecimal(params[1])] as const];
    const result = OPERATIONS.get(operator)?.(...operands);
    if (!result) return errorText(`${operator} is not a valid mathematical operator`);
    const { value, scale } = result;
    return scale === 0 ? wholeNumber(BigInt.asIntN(64, BigInt(value.toFixed()))) : javaDouble(Number(value.toString()));
  },
  isEven: byParity((isEven, [text]) => (isEven ? (text ?? 'even') : undefined)),
  isOdd: byParity((isEven, [text]) => (isEven ? undefined : (text ?? 'odd'))),
  stripes: byParity((isEven, [even, odd]) => (isEven ? (even ?? 'even') : (odd ?? 'odd'))),
  numberFormat: (call) =>
    isNumber(call.value) ? formatNumber(String(call.value) as `${number}`, call) : fallbackOf(call),
};
