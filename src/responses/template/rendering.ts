import { performance } from 'node:perf_hooks';
import { cpuMs } from '../../lib/time/cpu.ts';
import type { RenderContext } from '../context.ts';
import { contextOf } from './context.ts';
import { MAX_OUTPUT } from './helper.ts';

/** CPU time is metered only after this much real time. A busy machine thus cannot make a short template fail. */
const UNMETERED_MS = 100;
const MAX_CPU_MS = 900;

/** The state of rendering one response. Its templates share a view of the request, and the output and time limits. */
export class Rendering {
  readonly renderContext: RenderContext;
  /** The Content-Type decides how values in the body are escaped. */
  contentType = '';
  #context: object | undefined;
  #written = 0;
  readonly #meterFrom = performance.now() + UNMETERED_MS;
  #cpuLimit: number | undefined;

  constructor(renderContext: RenderContext) {
    this.renderContext = renderContext;
  }

  get context(): object {
    this.#context ??= contextOf(this.renderContext);
    return this.#context;
  }

  write(text: string): string {
    this.step(text.length);
    return text;
  }

  /** Counts a step that writes `length` characters. Throws once the output or time limit is exceeded. */
  step(length: number): void {
    this.#written += length;
    if (this.#written > MAX_OUTPUT) throw new Error('its output is longer than 32 MiB');
    if (performance.now() < this.#meterFrom) return;
    this.#cpuLimit ??= cpuMs() + MAX_CPU_MS;
    if (cpuMs() > this.#cpuLimit) throw new Error('it ran for more than a second; make it do less');
  }
}
