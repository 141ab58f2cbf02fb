import { ExactNumber } from '../../lib/json/exact-number.ts';
import { previewJson } from '../../lib/json/value.ts';
import type { RenderContext } from '../context.ts';

/** The most text that one response's templates may make. */
export const MAX_OUTPUT = 32 * 1024 * 1024;

/** Stands, at registration, for an argument that is only known when a request comes. */
export const UNKNOWN = Symbol('unknown');

export type Named = Readonly<Record<string, unknown>>;

export interface Helper {
  /** The least and the most arguments. */
  takes: readonly [number, number];
  /** The names that it takes as `name=value`. */
  named?: readonly string[];
  /** It gives true or false, so it may also open a block. */
  isTest?: boolean;
  /** Throws for literal arguments that can never work. */
  check?(values: unknown[], named: Named): void;
  call(values: unknown[], named: Named, renderContext: RenderContext): unknown;
}

export type Helpers = ReadonlyMap<string, Helper>;

/** How a value reads in a template: a missing one as nothing, and a list or an object as its JSON. */
export function textOf(value: unknown): string {
  if (typeof value === 'string') return value;
  if (value === undefined || value === null) return '';
  return typeof value === 'object' ? jsonOf(value) : String(value);
}

/** Stops past the limit, since the results of a JSONPath may hold one part of a body many times over. */
export function jsonOf(value: unknown): string {
  return previewJson(value ?? null, MAX_OUTPUT + 1);
}

/** As for Handlebars' own `if`. */
export function isTrue(value: unknown): boolean {
  if (value instanceof ExactNumber) return Number(String(value)) !== 0;
  return Array.isArray(value) ? value.length > 0 : Boolean(value);
}
