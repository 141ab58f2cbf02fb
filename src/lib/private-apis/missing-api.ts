export class MissingPrivateApiError extends Error {}

/** Throws unless every value in `parts` is truthy. It guards the private parts without which answers would be wrong. */
export function assertPresent(packageName: string, parts: Record<string, unknown>): void {
  const missing = Object.keys(parts).find((name) => !parts[name]);
  if (missing === undefined) return;
  const cure = "install the version that Mockport's package.json names";
  throw new MissingPrivateApiError(`the installed version of ${packageName} lacks ${missing}; ${cure}`);
}
