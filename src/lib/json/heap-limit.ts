import { totalmem } from 'node:os';
import { getHeapStatistics } from 'node:v8';

const MIB = 1024 * 1024;
/** The young generation is three semi-spaces. */
const SEMI_SPACES = 3;
/** Parsing also makes short-lived copies, for which this much of the young generation is counted. */
const YOUNG_SHARE = 3 / 8;
const MAX_YOUNG_MIB = 48;

/** The last value of a V8 flag. The command line beats NODE_OPTIONS. */
function flagValue(name: string): number | undefined {
  const options = `${process.env.NODE_OPTIONS ?? ''} ${process.execArgv.join(' ')}`.replaceAll('_', '-');
  const value = [...options.matchAll(new RegExp(`--${name}[= ]"?(\\d+)`, 'g'))].at(-1)?.[1];
  return Number(value) || undefined;
}

/** `undefined` if V8 has sized the heap itself, and has then kept the young generation a small part of it. */
function oldGenerationBytes(total: number): number | undefined {
  const percentage = flagValue('max-old-space-size-percentage');
  if (percentage) return (Math.min(process.constrainedMemory() || totalmem(), totalmem()) * percentage) / 100;
  const [old, semi] = [flagValue('max-old-space-size'), flagValue('max-semi-space-size')];
  if (old) return old * MIB;
  return semi && total - SEMI_SPACES * semi * MIB;
}

/**
 * The memory that parsed values may fill. V8's own limit includes the young generation, where they cannot stay, and
 * which in Node 24 may be larger than all the rest.
 */
export function usableHeapBytes(): number {
  const total = getHeapStatistics().heap_size_limit;
  const old = oldGenerationBytes(total) ?? total;
  return Math.min(total, old + Math.min(old * YOUNG_SHARE, MAX_YOUNG_MIB * MIB));
}
