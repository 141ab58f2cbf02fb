/** The upper bounds of the histogram's buckets. */
export const BUCKET_BOUNDS_MS: readonly number[] = [1, 5, 25, 100, 500, 2500, 10_000, Number.POSITIVE_INFINITY];

/** A channel's totals since start-up. A reset does not clear them. */
export class Metrics {
  matched = 0;
  unmatched = 0;
  totalMs = 0;
  /** The number of responses in each bucket. These counts are not cumulative. */
  readonly buckets = new Float64Array(BUCKET_BOUNDS_MS.length);

  observe(durationMs: number): void {
    let index = 0;
    while (durationMs > (BUCKET_BOUNDS_MS[index] as number)) index++;
    (this.buckets[index] as number)++;
    this.totalMs += durationMs;
  }
}
