import { performance } from 'node:perf_hooks';
import { cpuMs } from '../../lib/time/cpu.ts';
import type { RenderContext } from '../context.ts';
import { contextOf, type TemplateContext } from './context.ts';
import { MAX_OUTPUT } from './helper.ts';

/** After this long by the clock, CPU time is counted instead, so that a starved machine cannot fail a short template. */
const FREE_MS = 100;
const MAX_CPU_MS = 900;

/** The making of one response. Its templates share a view of the request, and one budget. */
export class Rendering {
  readonly renderContext: RenderContext;
  /** Decides how the body's values are escaped. */
  contentType = '';
  #context: TemplateContext | undefined;
  #written = 0;
  readonly #freeUntil = performance.now() + FREE_MS;
  #cpuLimit: number | undefined;

  constructor(renderContext: RenderContext) {
    this.renderContext = renderContext;
  }

  get context(): TemplateContext {
    this.#context ??= contextOf(this.renderContext);
    return this.#context;
  }

  /** Counts one step, which writes so many characters. Throws past a limit. */
  step(length: number): void {
    this.#written += length;
    if (this.#written > MAX_OUTPUT) throw new Error('its output is longer than 32 MiB');
    if (performance.now() < this.#freeUntil) return;
    this.#cpuLimit ??= cpuMs() + MAX_CPU_MS;
    if (cpuMs() > this.#cpuLimit) throw new Error('it ran for more than a second; make it do less');
  }
}
