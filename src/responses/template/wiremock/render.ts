import type Handlebars from 'handlebars';
import { isJson } from '../../../lib/json/parse.ts';
import { lazy } from '../../../lib/lazy.ts';
import { BodyTooLargeError } from '../../../request/decompress.ts';
import { javaText } from '../../../rules/wiremock/java-text.ts';
import { assembleTemplate, parseTemplate, renderErrorAt } from '../engine.ts';
import { forJson } from '../escape.ts';
import { MAX_OUTPUT } from '../helper.ts';
import type { Rendering } from '../rendering.ts';
import type { HelperCall, WireMockHelper } from './helper.ts';
import { section } from './helpers/blocks.ts';
import { TemplateScope } from './scope.ts';
import { type CallSite, type Translated, translateTemplate } from './translate.ts';
import { isAbsent, type JavaMap } from './values.ts';

export interface TemplateOptions {
  helperOf(name: string): WireMockHelper | undefined;
  /** Returns the template's root model. */
  modelOf(rendering: Rendering): JavaMap;
  isTrusted: boolean;
}

interface RenderState {
  rendering: Rendering;
  escapesStrings: boolean;
  /** A value inside a JSON string held a character that needs escaping. */
  mayBeBroken: boolean;
}

/** Rendering is synchronous, so the helpers below read their state here. */
let active: RenderState;

function write(value: unknown, isInString: boolean): string {
  const text = isAbsent(value) ? '' : javaText(value);
  if (!isInString || !/[^ !#-[\]-\uffff]/.test(text)) return active.rendering.write(text);
  active.mayBeBroken = true;
  return active.rendering.write(active.escapesStrings ? forJson(text) : text);
}

class HelperError extends Error {}

function callHelper(name: string, helper: WireMockHelper, call: HelperCall): unknown {
  try {
    const result = helper(call);
    if (typeof result === 'string' && result.length > MAX_OUTPUT) throw new Error('its result is longer than 32 MiB');
    return result;
  } catch (error) {
    // The error names only the innermost helper.
    if (error instanceof HelperError || error instanceof BodyTooLargeError) throw error;
    throw new HelperError(`${name}: ${(error as Error).message}`, { cause: error });
  }
}

function helpersFor({ constants, sites }: Translated, { helperOf, isTrusted }: TemplateOptions) {
  const helpers = sites.map(({ name }) => helperOf(name));
  return {
    $text: (index: number) => active.rendering.write(constants[index] as string),
    $value: (index: number) => constants[index],
    $write: write,
    $path(this: TemplateScope, index: number) {
      return this.get(constants[index] as string);
    },
    $call(this: TemplateScope, index: number, ...values: unknown[]) {
      const { hash, fn, inverse } = values.pop() as Handlebars.HelperOptions;
      const [{ name, kind, blockParams }, helper] = [sites[index] as CallSite, helpers[index]];
      const { rendering } = active;
      rendering.step(0);
      const isBare = values.length === 0 && Object.keys(hash).length === 0;
      // Directly inside a block that has parameters, a name without arguments is never a helper.
      if (kind === 'inline' && (!helper || (isBare && this.holdsBlockParams))) return this.get(name);
      const render = (scope: TemplateScope): string => {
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

/** Throws for an invalid template. Handlebars compiles the translation when it is first rendered. */
export function compileWireMockTemplate(
  source: string,
  pointer: string,
  options: TemplateOptions,
): (rendering: Rendering) => string {
  const translated = translateTemplate(source, (name) => options.helperOf(name) !== undefined);
  const template = lazy(() => assembleTemplate(parseTemplate(translated.source), helpersFor(translated, options)));
  const run = (rendering: Rendering, escapesStrings: boolean): [text: string, mayBeBroken: boolean] => {
    active = { rendering, escapesStrings, mayBeBroken: false };
    return [template()(new TemplateScope(options.modelOf(rendering))), active.mayBeBroken];
  };
  return (rendering) => {
    try {
      const [text, mayBeBroken] = run(rendering, false);
      if (!mayBeBroken || !/json/i.test(rendering.contentType) || isJson(text)) return text;
      // WireMock escapes nothing, and would send broken JSON here, so the template is rendered again with escaping.
      const [escaped] = run(rendering, true);
      return isJson(escaped) ? escaped : text;
    } catch (error) {
      throw renderErrorAt(pointer, error);
    } finally {
      active = undefined as never;
    }
  };
}
