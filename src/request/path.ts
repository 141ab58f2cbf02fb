import { percentDecode } from '../lib/text/percent.ts';

/** Splits first and decodes then, so that `%2F` stays inside its segment. The leading slash is optional. */
export function splitPath(path: string): string[] {
  const segments: string[] = [];
  let start = path.startsWith('/') ? 1 : 0;
  // Several times as fast as `split` on the short, fresh strings that paths are.
  for (let end = path.indexOf('/', start); end !== -1; end = path.indexOf('/', start)) {
    segments.push(path.slice(start, end));
    start = end + 1;
  }
  segments.push(path.slice(start));
  return path.includes('%') ? segments.map(percentDecode) : segments;
}

/** Drops the empty segments that leading and trailing slashes make. */
export function trimSlashes(segments: readonly string[]): readonly string[] {
  let start = 0;
  let end = segments.length;
  while (start < end && segments[start] === '') start++;
  while (start < end && segments[end - 1] === '') end--;
  return end - start === segments.length ? segments : segments.slice(start, end);
}

/** Escapes what cannot stand in a request line, and leaves escapes as they are. */
export function encodeUrl(url: string): string {
  return url.toWellFormed().replace(/[^!-~]+/g, encodeURI);
}
