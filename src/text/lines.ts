/** Gives the function that finds the line, from 1, of a place in a text. */
export function lineFinder(text: string): (offset: number) => number {
  const starts = Array.from(text.matchAll(/\r\n?|\n/g), ({ index }) => index);
  return (offset) => {
    let [low, high] = [0, starts.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((starts[middle] as number) < offset) low = middle + 1;
      else high = middle;
    }
    return low + 1;
  };
}
