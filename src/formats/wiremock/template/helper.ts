import type { Value } from './value.ts';

export type Named = Record<string, Value | undefined>;

export interface Helper {
  named?: string[];
  /** An argument at this place names a variable, which gets the result. */
  assignsAt?: number;
  /** It gives true or false, so its block is a condition. Any other's block is its first argument. */
  isTest?: boolean;
  translate(values: Value[], named: Named): Value | string;
}

export function fixed(value: Value | undefined, what: string): string {
  if (value?.literal === undefined) throw new Error(`${what} must be written out`);
  return String(value.literal);
}

export const isOn = (value: Value | undefined): boolean => value !== undefined && fixed(value, 'a switch') === 'true';
