import { ExactNumber, toDouble } from '../../lib/json/exact-number.ts';
import { previewJson } from '../../lib/json/value.ts';
import type { RenderContext } from '../context.ts';

/** The limit on the characters that the templates of one response may produce. */
export const MAX_OUTPUT = 32 * 1024 * 1024;

/** At registration, this is the placeholder for an argument whose value depends on the request. */
export const UNKNOWN = Symbol('unknown');

export type NamedArguments = Readonly<Record<string, unknown>>;

export interface Helper {
  /** The minimum and maximum number of arguments. */
  takes: readonly [number, number];
  /** The names of the arguments that the helper accepts as `name=value`. */
  named?: readonly string[];
  /** The helper returns a boolean, so it may also open a block. */
  isTest?: boolean;
  /** Throws for literal arguments that can never work. */
  check?(values: unknown[], named: NamedArguments): void;
  call(values: unknown[], named: NamedArguments, renderContext: RenderContext): unknown;
}

export type Helpers = ReadonlyMap<string, Helper>;

/** Converts a value to text. A missing value is empty, and a list or an object becomes its JSON. */
export function textOf(value: unknown): string {
  if (typeof value === 'string') return value;
  if (value === undefined || value === null) return '';
  return typeof value === 'object' ? jsonOf(value) : String(value);
}

/** Stops just past the output limit, since the results of a JSONPath may repeat one part of a body many times. */
export function jsonOf(value: unknown): string {
  return previewJson(value ?? null, MAX_OUTPUT + 1);
}

/** Tests a value as Handlebars' own `if` does. */
export function isTrue(value: unknown): boolean {
  if (value instanceof ExactNumber) return toDouble(value) !== 0;
  return Array.isArray(value) ? value.length > 0 : Boolean(value);
}
