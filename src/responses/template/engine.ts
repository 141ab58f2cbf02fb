import type Handlebars from 'handlebars';
import { ExactNumber, toDouble } from '../../lib/json/exact-number.ts';
import { lazy } from '../../lib/lazy.ts';
import { loadHandlebars, setUpOnce } from '../../lib/private-apis/handlebars.ts';
import { parsing } from '../../lib/schema/validation-error.ts';
import { BodyTooLargeError } from '../../request/decompress.ts';
import { type ResponseCompileContext, ResponseError } from '../context.ts';
import type { Escape } from './escape.ts';
import { type Helper, jsonOf, MAX_OUTPUT, textOf } from './helper.ts';
import { variablesOf } from './helpers/variables.ts';
import type { Rendering } from './rendering.ts';
import { Rewriter } from './rewrite.ts';
import { type Program, programOf, type Statement, type TemplateSource, textNode } from './syntax.ts';

/** A piece of output. A plain string is sent unchanged. */
export type TemplatePart = string | TemplateSource;

const handlebars = lazy(() => loadHandlebars().create());

/** Rendering is synchronous, so helpers read their state here. In Handlebars' `data`, a template could reach it. */
let active: { rendering: Rendering; escapeValue: Escape };

/** The helpers that `Rewriter` inserts, and the block helper `capture`. */
const INTERNAL: Record<string, Handlebars.HelperDelegate> = {
  $escaped: (value) => active.rendering.write(active.escapeValue(textOf(value))),
  $raw: (value) => active.rendering.write(textOf(value)),
  $json: (value) => active.rendering.write(jsonOf(value)),
  $number: (digits) => new ExactNumber(digits),
  $plain: (value) => (value instanceof ExactNumber ? toDouble(value) : value),
  capture(this: unknown, name, { fn }) {
    variablesOf(active.rendering.renderContext).set(textOf(name), fn(this));
    return '';
  },
  $step(length) {
    active.rendering.step(length);
    return '';
  },
};

function delegateOf(name: string, helper: Helper): Handlebars.HelperDelegate {
  return (...values: unknown[]) => {
    const { hash } = values.pop() as Handlebars.HelperOptions;
    const { rendering } = active;
    rendering.step(0);
    try {
      const result = helper.call(values, hash, rendering.renderContext);
      if (typeof result === 'string' && result.length > MAX_OUTPUT) throw new Error('its result is longer than 32 MiB');
      return result;
    } catch (error) {
      throw new Error(`${name}: ${(error as Error).message}`, { cause: error });
    }
  };
}

export function parseTemplate(source: string): Program {
  try {
    return handlebars().parse(source);
  } catch (error) {
    const { message } = error as Error;
    const isBrace = /got 'CLOSE_(?:UNESCAPED|RAW_BLOCK)'/.test(message);
    const isIndex = /\{\{[^{}]*(?:\w\[|\.)\d/.test(message);
    const hint = isBrace
      ? 'put a space between "}}" and a "}" that follows it'
      : isIndex && 'write an index as "items.[0]"';
    throw new Error(hint ? `${hint}. ${message.replace(/\nExpecting .*/, '')}` : message);
  }
}

/** Compiles a syntax tree into a function that can call only these helpers and Handlebars' built-in ones. */
export function assembleTemplate(
  program: Program,
  helpers: Record<string, Handlebars.HelperDelegate>,
): (context: object) => string {
  const engine = handlebars();
  const knownHelpers = { ...Object.fromEntries(Object.keys(helpers).map((name) => [name, true])), log: false };
  const settings = { noEscape: true, ignoreStandalone: true, knownHelpersOnly: true, knownHelpers };
  // Handlebars' `compile` would postpone the work, and any error, until the first request.
  const template = engine.template(new Function(`return ${engine.precompile(program, settings)}`)());
  const options = { helpers, allowProtoPropertiesByDefault: false, allowProtoMethodsByDefault: false };
  setUpOnce(template, options);
  return (context) => template(context, options);
}

/** Returns the error to throw for a template whose rendering has thrown `error`. */
export function renderErrorAt(pointer: string, error: unknown): Error {
  if (error instanceof BodyTooLargeError) return error;
  return new ResponseError(`the template at ${pointer} failed: ${(error as Error).message}`, { cause: error });
}

/** Compiles the parts into one template, which renders faster than one for each. Throws `ValidationError`. */
export function compileTemplate(
  parts: TemplatePart[],
  pointer: string,
  escapeOf: (rendering: Rendering) => Escape,
  context: ResponseCompileContext,
): (rendering: Rendering) => string {
  const used = new Set<string>();
  const body = parts.flatMap((part): Statement[] =>
    typeof part === 'string'
      ? [textNode(part)]
      : parsing(part.pointer, 'not a valid template', () =>
          new Rewriter(part, used, context).rewrite(parseTemplate(part.source)),
        ),
  );
  const program = programOf(body);
  const delegate = (name: string) => INTERNAL[name] ?? delegateOf(name, context.helpers.get(name) as Helper);
  const helpers = Object.fromEntries([...used, '$step'].map((name) => [name, delegate(name)]));
  const template = parsing(pointer, 'not a valid template', () => assembleTemplate(program, helpers));
  return (rendering) => {
    active = { rendering, escapeValue: escapeOf(rendering) };
    try {
      return template(rendering.context);
    } catch (error) {
      throw renderErrorAt(pointer, error);
    } finally {
      active = undefined as never;
    }
  };
}
