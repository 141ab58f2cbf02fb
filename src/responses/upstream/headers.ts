import { createHash } from 'node:crypto';
import type { HeaderLine } from '../../request/header-lines.ts';
import type { UrlMap } from './url-map.ts';

// Rewrites or removes the headers of an upstream's response that would be wrong if this server sent them unchanged.

const URL_HEADER = /^(?:content-)?location$/i;
const LINK_HEADER = /^link$/i;
const COOKIE_HEADER = /^set-cookie$/i;
const CHECKSUM_HEADER = /checksum|digest|(?:^|-)(?:md5|crc(?:\d|$)|sha-?\d|hash(?:-|$))/i;
/** The algorithms by which servers commonly hash a body or a value. */
export const HASHES = ['md5', 'sha1', 'sha256'];
/** Servers may truncate a hash for an ETag, but rarely to fewer characters than this. */
const MIN_HASH_LENGTH = 16;

export const isCorsHeader = ([name]: HeaderLine): boolean => /^access-control-/i.test(name);

/** Whether `rewriteHeaders` can change this line without `inAllHeaders`. */
export const holdsUrlOrDomain = ([name]: HeaderLine): boolean =>
  /^(?:(?:content-)?location|link|set-cookie)$/i.test(name);

interface HeaderChanges {
  /** A client that uses a proxy still knows the upstream by its own name, so its cookies keep their Domain. */
  isProxied: boolean;
  /** Absolute URLs are also rewritten in other headers, such as Refresh and Operation-Location. */
  inAllHeaders: boolean;
}

/** Without `urls`, only the cookies are changed. */
export function rewriteHeaders(
  lines: readonly HeaderLine[],
  urls: UrlMap | undefined,
  { isProxied, inAllHeaders }: HeaderChanges,
): HeaderLine[] {
  return lines.map((line): HeaderLine => {
    const [name, value] = line;
    if (COOKIE_HEADER.test(name)) return isProxied ? line : [name, value.replace(/;\s*domain\s*=[^;]*/gi, '')];
    if (!urls || isCorsHeader(line)) return line;
    if (URL_HEADER.test(name)) return [name, urls.reference(value)];
    if (LINK_HEADER.test(name)) return [name, rewriteLinks(value, urls)];
    return inAllHeaders ? [name, urls.inText(value)] : line;
  });
}

/** Quoted parameters are skipped, since angle brackets inside them do not enclose a link. */
function rewriteLinks(value: string, urls: UrlMap): string {
  return value.replace(/"(?:[^"\\]|\\.)*"|<([^>]*)>/g, (found, url) => (url ? `<${urls.reference(url)}>` : found));
}

/** Tells whether a line is an ETag that hashes the body, as S3's does. Without the body, any long hex run counts. */
function isHashOf(body: Buffer | undefined, [name, value]: HeaderLine): boolean {
  if (!/^etag$/i.test(name)) return false;
  if (!body) return /[\da-f]{32}/i.test(value);
  return HASHES.some((algorithm) => {
    const hash = createHash(algorithm).update(body).digest();
    const hex = hash.toString('hex');
    const spellings = [hex, hex.toUpperCase(), hash.toString('base64'), hash.toString('base64url')];
    return spellings.some((text) => value.includes(text.slice(0, MIN_HASH_LENGTH)));
  });
}

/** Removes the checksums of a body that was changed, since clients check them. `original` is the old body, if known. */
export function withoutChecksums(lines: readonly HeaderLine[], original?: Buffer): HeaderLine[] {
  return lines.filter((line) => !CHECKSUM_HEADER.test(line[0]) && !isHashOf(original, line));
}
