import { boundary } from '../sorted.ts';

/** Gives the function that finds the line, from 1, of a place in a text. */
export function lineFinder(text: string): (offset: number) => number {
  const starts = Array.from(text.matchAll(/\r\n?|\n/g), ({ index }) => index);
  return (offset) => boundary(starts, (start) => start < offset) + 1;
}
