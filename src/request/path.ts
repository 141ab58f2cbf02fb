import { percentDecode } from '../lib/text/percent.ts';

/** Splits before decoding, so that `%2F` stays inside its segment. The leading slash is optional. */
export function splitPath(path: string): string[] {
  const segments: string[] = [];
  let start = path.startsWith('/') ? 1 : 0;
  // This loop is several times as fast as `split` on short, newly allocated strings such as paths.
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

/** Percent-encodes the characters that a request line cannot contain, and leaves existing escapes as they are. */
export function encodeUrl(url: string): string {
  return url.toWellFormed().replace(/[^!-~]+/g, encodeURI);
}
