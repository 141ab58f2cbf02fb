/** The path and query after `/mock`, if the URL is under it. */
export function mockUrlOf(url: string): string | undefined {
  if (!url.startsWith('/mock')) return undefined;
  const rest = url.slice('/mock'.length);
  if (rest.startsWith('/')) return rest;
  return rest === '' || rest.startsWith('?') ? `/${rest}` : undefined;
}
