/** Returns the media type of a Content-Type header, in lower case and without parameters. */
export function mediaTypeOf(contentType: string): string {
  const end = contentType.indexOf(';');
  return (end === -1 ? contentType : contentType.slice(0, end)).trim().toLowerCase();
}

export function charsetOf(contentType: string): string | undefined {
  return /;\s*charset\s*=\s*["']?([^\s"';,]+)/i.exec(contentType)?.[1];
}

/** `xml` only counts at the end of a type, because Office documents have it in the middle and are zip archives. */
export function isTextType(contentType: string): boolean {
  return /^text\/|json|[/+]xml$|ya?ml$|urlencoded|script|graphql|mpegurl/.test(mediaTypeOf(contentType));
}
