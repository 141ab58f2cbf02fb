import type { Ajv, AnySchema, ValidateFunction } from 'ajv';
import { isObject, type Json, stringifyJson } from '../../../lib/json/value.ts';
import { lazy } from '../../../lib/lazy.ts';
import { compileSchema, createEngine } from '../../../rules/json/compile-schema.ts';
import { rounded, validateWrapped } from '../../../rules/json/exact-keywords.ts';
import type { Definitions } from './definitions.ts';

/** Limits the references followed in one check, since a chain in which each uses the next twice takes too long. */
const MAX_VISITS = 200_000;

/**
 * Checks whether a value fits a converted schema. In a large description most schemas refer to most others, so each
 * schema is compiled only when a value reaches it, and is then cached.
 */
export class SchemaChecker {
  readonly #definitions: Definitions;
  readonly #byIdentity = new WeakMap<object, ValidateFunction>();
  readonly #byText = new Map<string, ValidateFunction>();
  #visits = 0;

  readonly #engine = lazy((): Ajv => {
    const ajv = createEngine({ meta: false, logger: false, messages: false });
    const compile = (reference: string) => (data: unknown, context: Parameters<ValidateFunction>[1]) => {
      if (++this.#visits > MAX_VISITS) throw new RangeError('the schema takes too long to check');
      return this.#validatorOf(this.#definitions.follow(reference))(data, context);
    };
    // `url` is not a standard format, and ajv's version of it would reject an example such as `http://localhost`.
    ajv.addFormat('url', true);
    return ajv.removeKeyword('$ref').addKeyword({ keyword: '$ref', compile, errors: false });
  });

  constructor(definitions: Definitions) {
    this.#definitions = definitions;
  }

  /** Also returns true if the schema cannot be checked, for example because a pattern is not a valid regex. */
  fits(schema: Json, value: Json): boolean {
    this.#visits = 0;
    try {
      return validateWrapped(this.#validatorOf(schema), rounded([value]));
    } catch {
      return true;
    }
  }

  #validatorOf(schema: Json): ValidateFunction {
    const known = isObject(schema) && this.#byIdentity.get(schema);
    if (known) return known;
    const text = stringifyJson(schema);
    // `unevaluatedProperties` must see through references, which works only with ajv's own `$ref`.
    const validate =
      this.#byText.get(text) ??
      (text.includes('"unevaluated')
        ? compileSchema(this.#definitions.standalone(schema), { at: () => '', warn() {} })
        : this.#engine().compile(rounded(schema) as AnySchema));
    this.#byText.set(text, validate);
    if (isObject(schema)) this.#byIdentity.set(schema, validate);
    return validate;
  }
}
