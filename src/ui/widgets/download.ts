/** How long the object URL is kept, so that the browser has time to begin reading it. */
const KEPT_MS = 30_000;

export function download(name: string, content: BlobPart): void {
  // With this type, a browser saves the content and never renders it as a page of this origin.
  const href = URL.createObjectURL(new Blob([content], { type: 'application/octet-stream' }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  window.setTimeout(() => URL.revokeObjectURL(href), KEPT_MS);
}
