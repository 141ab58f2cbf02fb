/** Prints what the server accepted but suspects of being a mistake. A test's output is where its author will look. */
export function printWarnings(subject: string, warnings: readonly string[]): void {
  for (const warning of warnings) console.warn(`Mockport: warning about ${subject}: ${warning}`);
}
