import type { Occasion } from '../occasion.ts';
import { contextOf, type TemplateContext } from './context.ts';
import { MAX_OUTPUT } from './helper.ts';

const MAX_MS = 1000;
/** A short template is never timed, so that a starved machine cannot fail it. */
const UNTIMED_STEPS = 32;

/** The making of one response. Its templates share a view of the request, and one budget. */
export class Rendering {
  readonly occasion: Occasion;
  /** Decides how the body's values are escaped. */
  contentType = '';
  #context: TemplateContext | undefined;
  #written = 0;
  #steps = 0;
  #deadline = Number.POSITIVE_INFINITY;

  constructor(occasion: Occasion) {
    this.occasion = occasion;
  }

  get context(): TemplateContext {
    this.#context ??= contextOf(this.occasion);
    return this.#context;
  }

  /** Counts one step, which writes so many characters. Throws past a limit. */
  step(length: number): void {
    this.#written += length;
    if (this.#written > MAX_OUTPUT) throw new Error('its output is longer than 32 MiB');
    if (++this.#steps < UNTIMED_STEPS) return;
    if (this.#steps === UNTIMED_STEPS) this.#deadline = performance.now() + MAX_MS;
    else if (performance.now() > this.#deadline) throw new Error('it ran for more than a second; loop over less');
  }
}
