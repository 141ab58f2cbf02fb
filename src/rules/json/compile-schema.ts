import type { Ajv, AnySchema, Options, ValidateFunction } from 'ajv';
import type { FormatsPlugin } from 'ajv-formats';
import { isObject, type Json, stringifyJson, textOrJson } from '../../lib/json/value.ts';
import { lazy, lazyPackage } from '../../lib/lazy.ts';
import { issueOf } from '../../lib/schema/ajv-errors.ts';
import { parsing, ValidationError } from '../../lib/schema/validation-error.ts';
import { compileRegex } from '../regex/regex.ts';
import type { RuleContext } from '../rule-type.ts';
import { compareExactly, rounded } from './exact-keywords.ts';
import { addTextKeywords, forText } from './text-keywords.ts';

const addFormats = lazyPackage<FormatsPlugin>('ajv-formats');

function draft(name: string, module: string) {
  const engine = lazyPackage<new (options: Options) => Ajv>(module);
  return { name, engine, checker: lazy(() => new (engine())({ strict: false, verbose: true })) };
}

type Draft = ReturnType<typeof draft>;

/** A schema that names no draft is read as the newest one in which it is valid. */
const DRAFTS = [draft('2020-12', 'ajv/dist/2020.js'), draft('2019-09', 'ajv/dist/2019.js'), draft('draft-07', 'ajv')];

/** This adapter makes ajv use our regex engine. It needs `toString`, by which ajv tells regexes apart. */
const regExp = Object.assign((source: string) => ({ test: compileRegex(source).test, toString: () => source }), {
  code: 'compileRegex',
});

function draftsFor(named: Json | undefined, pointer: string): Draft[] {
  const drafts = DRAFTS.filter(({ name }) => named === undefined || textOrJson(named).includes(name));
  if (drafts.length > 0) return drafts;
  throw ValidationError.at(`${pointer}/$schema`, 'must name draft-07, 2019-09 or 2020-12');
}

/** Creates an ajv instance that knows the formats, compares numbers exactly, and runs regexes as other rules do. */
export function createEngine(options: Options, readsText = false, { engine } = DRAFTS[0] as Draft): Ajv {
  const ajv = new (engine())({
    strict: false,
    validateSchema: false,
    ownProperties: true,
    inlineRefs: !readsText,
    // The optimizer of ajv would make the code smaller, but the first request slower.
    code: { regExp, optimize: false },
    ...options,
  });
  addFormats()(ajv, { keywords: false });
  if (readsText) addTextKeywords(ajv);
  compareExactly(ajv);
  return ajv;
}

type Reporter = Pick<RuleContext, 'at' | 'warn'>;

/** Validators are cached by schema object, which the mocks of one import share. The second cache is for `readsText`. */
const compiled = [new WeakMap<object, ValidateFunction>(), new WeakMap<object, ValidateFunction>()] as const;

/**
 * Compiles a user's schema. Nothing is fetched, so a `$ref` to another document is an error. With `readsText`, the
 * validator takes the result of `wrapText`, and reads each text as the type that the schema asks for.
 */
export function compileSchema(input: Json, context: Reporter, readsText = false): ValidateFunction {
  const known = compiled[readsText ? 1 : 0];
  const validate = known.get(input as object) ?? compileAnew(input, context, readsText);
  if (isObject(input)) known.set(input, validate);
  return validate;
}

function compileAnew(input: Json, context: Reporter, readsText: boolean): ValidateFunction {
  const pointer = context.at('value');
  const { $schema, $async, ...members } = isObject(input) ? input : {};
  // An asynchronous validator returns a promise, which is truthy and would always count as a match.
  if ($async) throw ValidationError.at(`${pointer}/$async`, 'an asynchronous schema cannot be used; remove "$async"');
  const written = isObject(input) ? members : input;
  const schema = rounded(written) as AnySchema;
  const drafts = draftsFor($schema, pointer);
  const valid = drafts.find(({ checker }) => checker().validateSchema(schema));
  if (!valid) {
    const errors = drafts[0]?.checker().errors ?? [];
    const deepest = errors.reduce((a, b) => (b.instancePath.length > a.instancePath.length ? b : a));
    throw new ValidationError([issueOf(deepest, pointer)]);
  }

  const warn = (message: unknown): void => {
    if (String(message).includes('unknown')) context.warn('value', String(message).replace('strict mode: ', ''));
  };
  // Each schema gets its own ajv instance, since an instance keeps every schema and `$id` that it has seen.
  const compile = (strictSchema: 'log' | false): ValidateFunction => {
    const options = {
      strictSchema,
      // The meta-schemas take longer to add than most schemas do to compile.
      meta: /json-schema\.org/.test(stringifyJson(members)),
      verbose: true,
      logger: { log() {}, warn, error: warn },
    };
    const ajv = createEngine(options, readsText, valid);
    return ajv.compile(readsText ? (rounded(forText(written)) as AnySchema) : schema);
  };
  return parsing(pointer, 'not a usable schema', () => {
    try {
      return compile('log');
    } catch {
      // The mode that reports unknown keywords also throws on unknown formats, which the standard says to ignore.
      return compile(false);
    }
  });
}
