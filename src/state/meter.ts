/** The upper bounds of the histogram's buckets. */
export const BOUNDS_MS: readonly number[] = [1, 5, 25, 100, 500, 2500, 10_000, Number.POSITIVE_INFINITY];

/** A channel's totals since start-up. No reset touches them. */
export class Metrics {
  matched = 0;
  unmatched = 0;
  totalMs = 0;
  /** The responses in each bucket alone. */
  readonly buckets = new Float64Array(BOUNDS_MS.length);

  observe(durationMs: number): void {
    let index = 0;
    while (durationMs > (BOUNDS_MS[index] as number)) index++;
    (this.buckets[index] as number)++;
    this.totalMs += durationMs;
  }
}
