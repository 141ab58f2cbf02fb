/** One header line. As in Node, the value has one character per byte. */
export type HeaderLine = readonly [name: string, value: string];

export function isNamed(lowerCaseName: string): (line: readonly [string, unknown]) => boolean {
  return ([name]) => name.length === lowerCaseName.length && name.toLowerCase() === lowerCaseName;
}

/** Converts Node's flat list of header names and values to pairs. */
export function linesOf(rawHeaders: readonly string[]): HeaderLine[] {
  const lines: HeaderLine[] = [];
  for (let index = 0; index < rawHeaders.length; index += 2) {
    lines.push([rawHeaders[index] as string, rawHeaders[index + 1] as string]);
  }
  return lines;
}

const HOP_BY_HOP =
  /^(?:connection|keep-alive|proxy-(?:connection|authenticate|authorization)|te|trailer|transfer-encoding|upgrade|http2-settings)$/i;

/** Returns whether a header applies to a single connection, rather than to the message. */
export const isHopByHop = (name: string): boolean => HOP_BY_HOP.test(name);

/** Returns the values of all lines of one header as a comma-separated list. */
export function joinedValues(lines: readonly HeaderLine[], lowerCaseName: string): string {
  return lines
    .filter(isNamed(lowerCaseName))
    .map(([, value]) => value)
    .join();
}
