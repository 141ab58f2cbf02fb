import type Handlebars from 'handlebars';
import { lazyPackage } from '../lazy.ts';

/** Loads Handlebars from behind its main file, which would add `.hbs` to `require.extensions` in the user's process. */
export function loadHandlebars(): typeof Handlebars {
  try {
    return lazyPackage<typeof Handlebars>('handlebars/dist/cjs/handlebars.js')();
  } catch {
    return lazyPackage<typeof Handlebars>('handlebars')();
  }
}

/**
 * Handlebars wraps every helper again on each call of a template, in `_setup`. This runs it once, and then disables it
 * for this template alone. Callers must still pass the same options on each call, in case `_setup` is gone.
 */
export function setUpOnce(template: Handlebars.TemplateDelegate, options: Handlebars.RuntimeOptions): void {
  (template as { _setup?: (options: object) => void })._setup?.(options);
  Object.assign(template, { _setup() {} });
}
