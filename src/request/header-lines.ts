/** The value has one character for each byte. */
export type HeaderLine = readonly [name: string, value: string];

export function isNamed(lowerCaseName: string): (line: readonly [string, unknown]) => boolean {
  return ([name]) => name.length === lowerCaseName.length && name.toLowerCase() === lowerCaseName;
}

/** Given names and values in turn. */
export function linesOf(rawHeaders: readonly string[]): HeaderLine[] {
  const lines: HeaderLine[] = [];
  for (let index = 0; index < rawHeaders.length; index += 2) {
    lines.push([rawHeaders[index] as string, rawHeaders[index + 1] as string]);
  }
  return lines;
}

const HOP_BY_HOP =
  /^(?:connection|keep-alive|proxy-(?:connection|authenticate|authorization)|te|trailer|transfer-encoding|upgrade|http2-settings)$/i;

/** It describes one connection, and not the message. */
export const isHopByHop = (name: string): boolean => HOP_BY_HOP.test(name);

/** The values of all the lines of one header, as one comma-separated list. */
export function joinedValues(lines: readonly HeaderLine[], lowerCaseName: string): string {
  return lines
    .filter(isNamed(lowerCaseName))
    .map(([, value]) => value)
    .join();
}
