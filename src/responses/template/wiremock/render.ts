import type Handlebars from 'handlebars';
import { isJson } from '../../../lib/json/parse.ts';
import { lazy } from '../../../lib/lazy.ts';
import { BodyTooLarge } from '../../../request/decompress.ts';
import { javaText } from '../../../rules/wiremock/java-text.ts';
import { assembleTemplate, failureAt, parseTemplate } from '../engine.ts';
import { forJson } from '../escape.ts';
import { MAX_OUTPUT } from '../helper.ts';
import type { Rendering } from '../rendering.ts';
import type { HelperCall, WireMockHelper } from './helper.ts';
import { section } from './helpers/blocks.ts';
import { Scope } from './scope.ts';
import { type CallSite, type Translated, translateTemplate } from './translate.ts';
import { isAbsent, type JavaMap } from './values.ts';

export interface TemplateOptions {
  helperOf(name: string): WireMockHelper | undefined;
  /** What the template sees at its top. */
  modelOf(rendering: Rendering): JavaMap;
  isTrusted: boolean;
}

interface Run {
  rendering: Rendering;
  escapesStrings: boolean;
  /** A value between JSON's quotes held a character that needs an escape. */
  mayBeBroken: boolean;
}

/** Rendering is synchronous, so the helpers below find their state here. */
let active: Run;

function emit(text: string): string {
  active.rendering.step(text.length);
  return text;
}

function write(value: unknown, isInString: boolean): string {
  const text = isAbsent(value) ? '' : javaText(value);
  if (!isInString || !/[^ !#-[\]-\uffff]/.test(text)) return emit(text);
  active.mayBeBroken = true;
  return emit(active.escapesStrings ? forJson(text) : text);
}

class HelperFailure extends Error {}

function callHelper(name: string, helper: WireMockHelper, call: HelperCall): unknown {
  try {
    const result = helper(call);
    if (typeof result === 'string' && result.length > MAX_OUTPUT) throw new Error('its result is longer than 32 MiB');
    return result;
  } catch (error) {
    // Only the innermost helper is named.
    if (error instanceof HelperFailure || error instanceof BodyTooLarge) throw error;
    throw new HelperFailure(`${name}: ${(error as Error).message}`, { cause: error });
  }
}

function helpersFor({ constants, sites }: Translated, { helperOf, isTrusted }: TemplateOptions) {
  const helpers = sites.map(({ name }) => helperOf(name));
  return {
    $text: (index: number) => emit(constants[index] as string),
    $value: (index: number) => constants[index],
    $write: write,
    $path(this: Scope, index: number) {
      return this.get(constants[index] as string);
    },
    $call(this: Scope, index: number, ...values: unknown[]) {
      const { hash, fn, inverse } = values.pop() as Handlebars.HelperOptions;
      const [{ name, kind, blockParams }, helper] = [sites[index] as CallSite, helpers[index]];
      const { rendering } = active;
      rendering.step(0);
      const isBare = values.length === 0 && Object.keys(hash).length === 0;
      // Directly under block parameters, a name without arguments is never a helper's.
      if (kind === 'inline' && (!helper || (isBare && this.holdsBlockParams))) return this.get(name);
      const render = (scope: Scope): string => {
        rendering.step(0);
        return fn(scope);
      };
      const block = kind === 'inline' ? undefined : { render, renderElse: inverse, params: blockParams };
      const [value = values.length > 0 ? undefined : this.model, ...params] = values;
      const call = { value, params, hash, scope: this, block, rendering, isTrusted };
      const result = helper
        ? callHelper(name, helper, call)
        : section({ ...call, value: this.get(name) }, kind === 'inverted');
      return block ? (isAbsent(result) ? '' : javaText(result)) : result;
    },
  } satisfies Record<string, Handlebars.HelperDelegate>;
}

/** Throws an error that says what is wrong with the template. Handlebars compiles it when it is first rendered. */
export function compileWireMockTemplate(
  source: string,
  pointer: string,
  options: TemplateOptions,
): (rendering: Rendering) => string {
  const translated = translateTemplate(source, (name) => options.helperOf(name) !== undefined);
  const template = lazy(() => assembleTemplate(parseTemplate(translated.source), helpersFor(translated, options)));
  const run = (rendering: Rendering, escapesStrings: boolean): [text: string, mayBeBroken: boolean] => {
    active = { rendering, escapesStrings, mayBeBroken: false };
    return [template()(new Scope(options.modelOf(rendering))), active.mayBeBroken];
  };
  return (rendering) => {
    try {
      const [text, mayBeBroken] = run(rendering, false);
      if (!mayBeBroken || !/json/i.test(rendering.contentType) || isJson(text)) return text;
      // WireMock escapes nothing, and would send this JSON broken.
      const [escaped] = run(rendering, true);
      return isJson(escaped) ? escaped : text;
    } catch (error) {
      throw failureAt(pointer, error);
    } finally {
      active = undefined as never;
    }
  };
}
