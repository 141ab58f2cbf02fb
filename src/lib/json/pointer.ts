/** Appends one step to a JSON pointer (RFC 6901). */
export function pointerTo(parent: string, step: string | number): string {
  const isPlain = typeof step === 'number' || !(step.includes('~') || step.includes('/'));
  return `${parent}/${isPlain ? step : step.replaceAll('~', '~0').replaceAll('/', '~1')}`;
}

/** Splits a JSON pointer into its unescaped steps. */
export function stepsOf(pointer: string): string[] {
  const [, ...steps] = pointer.split('/');
  return steps.map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'));
}
