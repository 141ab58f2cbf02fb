import { totalmem } from 'node:os';
import { getHeapStatistics } from 'node:v8';

const MIB = 1024 * 1024;
/** V8's young generation is three times the size of a semi-space. */
const SEMI_SPACES = 3;
/** Parsing also makes short-lived copies, so young space of up to this share of the old generation is usable too. */
const YOUNG_SHARE = 3 / 8;
const MAX_YOUNG_MIB = 48;

/** Returns the last value given for a V8 flag. The command line overrides NODE_OPTIONS. */
function flagValue(name: string): number | undefined {
  const options = `${process.env.NODE_OPTIONS ?? ''} ${process.execArgv.join(' ')}`.replaceAll('_', '-');
  const value = [...options.matchAll(new RegExp(`--${name}[= ]"?(\\d+)`, 'g'))].at(-1)?.[1];
  return Number(value) || undefined;
}

/** Returns `undefined` if no flag sets the heap's size. V8 then keeps the young generation a small part of it. */
function oldGenerationBytes(total: number): number | undefined {
  const percentage = flagValue('max-old-space-size-percentage');
  if (percentage) return (Math.min(process.constrainedMemory() || totalmem(), totalmem()) * percentage) / 100;
  const [old, semi] = [flagValue('max-old-space-size'), flagValue('max-semi-space-size')];
  if (old) return old * MIB;
  return semi && total - SEMI_SPACES * semi * MIB;
}

/**
 * Returns how much memory parsed values may fill. V8's own limit is too high for that: it includes the young
 * generation, which long-lived values must leave, and which in Node 24 may be larger than the rest of the heap.
 */
export function usableHeapBytes(): number {
  const total = getHeapStatistics().heap_size_limit;
  const old = oldGenerationBytes(total) ?? total;
  return Math.min(total, old + Math.min(old * YOUNG_SHARE, MAX_YOUNG_MIB * MIB));
}
