import { partitionPoint } from '../sorted.ts';

/** Returns a function that converts an offset in the text to its line number, counted from 1. */
export function lineFinder(text: string): (offset: number) => number {
  const starts = Array.from(text.matchAll(/\r\n?|\n/g), ({ index }) => index);
  return (offset) => partitionPoint(starts, (start) => start < offset) + 1;
}
