import { interner } from '../../lib/intern.ts';
import { canonicalJson, isObject, type Json } from '../../lib/json/value.ts';
import { type MockRequest, NO_PARAMS, type Params } from '../../request/request.ts';
import { type Read, Unreadable } from '../../request/unreadable.ts';
import type { Dimension } from '../../router/bucket.ts';
import type { Rule } from '../condition.ts';

/** The values that one subject, such as one header, has in a request. */
export interface Source {
  /** Sources with the same id read the same values. */
  readonly id: string;
  readonly cost: number;
  /** Which one of its kind it is, for explanations. */
  readonly label?: string;
  /** Its values may be any JSON, not only text. */
  readonly isJson?: boolean;
  /** Letter case never matters in it. */
  readonly caseless?: boolean;
  readonly usesParams?: boolean;
  read(request: MockRequest, params: Params): Read<readonly Json[]>;
  /** A likely reason why it has no value. */
  hintIfAbsent?(request: MockRequest): string | undefined;
}

/** For `presence`, a subject that always has some value says what counts as none. `text` wants numbers as spelled, and `markup` XML for elements. */
export type Purpose = 'values' | 'presence' | 'text' | 'markup';

export const NO_VALUES: readonly never[] = [];

/** What an index may conclude from a part of the request that cannot be read. */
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

/** A text that two values of a source share exactly when they are equal. */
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
