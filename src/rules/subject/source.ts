import { interner } from '../../lib/intern.ts';
import { canonicalJson, isObject, type Json } from '../../lib/json/value.ts';
import { type MockRequest, NO_PARAMS, type Params } from '../../request/request.ts';
import { type Read, Unreadable } from '../../request/unreadable.ts';
import type { Dimension } from '../../router/bucket.ts';
import type { Rule } from '../condition.ts';

/** Reads the values of one subject, such as one header, from a request. */
export interface Source {
  /** Sources with the same id read the same values. */
  readonly id: string;
  readonly cost: number;
  /** Identifies the source in explanations, such as by a header's name. */
  readonly label?: string;
  /** True if the values may be any JSON, not only text. */
  readonly isJson?: boolean;
  /** True if the values are always compared without regard to letter case. */
  readonly caseless?: boolean;
  readonly usesParams?: boolean;
  read(request: MockRequest, params: Params): Read<readonly Json[]>;
  /** Returns a likely reason why the request has no value. */
  hintIfAbsent?(request: MockRequest): string | undefined;
}

/**
 * How a source is read. With `presence`, an empty body or a false XPath result counts as no value. With `text`, JSON
 * numbers keep their spelling. With `markup`, elements are returned as XML.
 */
export type ReadMode = 'values' | 'presence' | 'text' | 'markup';

export const NO_VALUES: readonly never[] = [];

/** Returns what the router sees for an unreadable part of a request: no values, or `undefined` if they are unknown. */
export function valuesOfUnreadable({ undecided }: Unreadable): readonly never[] | undefined {
  return undecided ? undefined : NO_VALUES;
}

export const ignoresCase = (rule: Rule, source: Source): boolean => Boolean(rule.ignoreCase || source.caseless);

function lowerCased(value: Json): Json {
  if (typeof value === 'string') return value.toLowerCase();
  if (Array.isArray(value)) return value.map(lowerCased);
  if (!isObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, lowerCased(item)]));
}

/** Returns a text that two values of a source share exactly when they are equal. */
export function comparable(source: Source, value: Json, ignoreCase: boolean): string {
  const folded = ignoreCase ? lowerCased(value) : value;
  return source.isJson ? canonicalJson(folded) : (folded as string);
}

const shared = interner<Dimension<MockRequest>>();

export function dimensionOf(source: Source, ignoreCase = false): Dimension<MockRequest> {
  const id = ignoreCase ? `caseless ${source.id}` : source.id;
  return shared(id, () => ({
    id,
    read(request) {
      const values = source.read(request, NO_PARAMS);
      if (values instanceof Unreadable) return valuesOfUnreadable(values);
      return values.map((value) => comparable(source, value, ignoreCase));
    },
  }));
}
