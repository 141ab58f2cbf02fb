import type { Ajv, AnySchema, ValidateFunction } from 'ajv';
import { isObject, type Json, stringifyJson } from '../../lib/json/value.ts';
import { lazy } from '../../lib/lazy.ts';
import { compileSchema, createEngine } from '../../rules/json/compile-schema.ts';
import { rounded, validateWrapped } from '../../rules/json/exact-keywords.ts';
import type { Schemas } from './schemas.ts';

/** References that each hold the next twice would take for ever to follow. */
const MAX_VISITS = 200_000;

/**
 * Tells whether a value fits a converted schema. In a large description most schemas refer to most others, so each is
 * compiled only when a value reaches it, and only once.
 */
export class Checker {
  readonly #schemas: Schemas;
  readonly #byIdentity = new WeakMap<object, ValidateFunction>();
  readonly #byText = new Map<string, ValidateFunction>();
  #visits = 0;

  readonly #engine = lazy((): Ajv => {
    const ajv = createEngine({ meta: false, logger: false, messages: false });
    const compile = (reference: string) => (data: unknown, context: Parameters<ValidateFunction>[1]) => {
      if (++this.#visits > MAX_VISITS) throw new RangeError('the schema takes too long to check');
      return this.#validatorOf(this.#schemas.follow(reference))(data, context);
    };
    // `url` is no standard format, and ajv's own would turn down an example such as `http://localhost`.
    ajv.addFormat('url', true);
    return ajv.removeKeyword('$ref').addKeyword({ keyword: '$ref', compile, errors: false });
  });

  constructor(schemas: Schemas) {
    this.#schemas = schemas;
  }

  /** Also true if the schema cannot be checked, as with a pattern that is no regex. */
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
    // `unevaluatedProperties` must see through references, which only ajv's own `$ref` lets it do.
    const validate =
      this.#byText.get(text) ??
      (text.includes('"unevaluated')
        ? compileSchema(this.#schemas.standalone(schema), { at: () => '', warn() {} })
        : this.#engine().compile(rounded(schema) as AnySchema));
    this.#byText.set(text, validate);
    if (isObject(schema)) this.#byIdentity.set(schema, validate);
    return validate;
  }
}
