import { type SchemaOptions, type Static, type TSchema, type TUnsafe, Type } from '@sinclair/typebox';
import type { Json } from '../json/value.ts';

/** A schema's key policy is stored under a symbol, so that it stays out of the OpenAPI description. */
const KEY_POLICY = Symbol('key policy');

interface KeyPolicy {
  /** Keys that are accepted in any letter case. */
  anyCase?: string[];
  /** Keys that people bring from other tools or put in the wrong place, each with advice on what to write instead. */
  mistakes?: Record<string, string>;
  /** Keys for which `null` is the same as leaving them out, since a typed client may send every field it has. */
  nullable?: string[];
  /** Every unknown key is refused, not only one that resembles a real key. */
  closed?: boolean;
}

export function keyPolicy(policy: KeyPolicy): SchemaOptions {
  return { [KEY_POLICY]: policy };
}

export function keyPolicyOf(schema: TSchema): KeyPolicy {
  return (schema as { [KEY_POLICY]?: KeyPolicy })[KEY_POLICY] ?? {};
}

/** Builds a union as a list of types. Unlike `anyOf`, such a union fails with a single plain error. */
export function oneOfTypes<T>(types: string[], options: SchemaOptions = {}): TUnsafe<T> {
  return Type.Unsafe<T>({ ...options, type: types });
}

export function oneOfValues<const T extends string>(values: readonly T[], options: SchemaOptions = {}): TUnsafe<T> {
  return Type.Unsafe<T>({ ...options, enum: values });
}

export function anyJson(description: string): TUnsafe<Json> {
  return Type.Unsafe<Json>({ description });
}

/** Builds the schema of an object with any keys, whose values all match one schema. */
export function mapOf<T extends TSchema>(values: T, options: SchemaOptions = {}): TUnsafe<Record<string, Static<T>>> {
  return Type.Unsafe({ type: 'object', additionalProperties: values, ...options });
}
