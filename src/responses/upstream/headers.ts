import { createHash } from 'node:crypto';
import type { HeaderLine } from '../../request/header-lines.ts';
import type { UrlMap } from './url-map.ts';

// The headers of an upstream's answer that would be wrong if this server sent them as they came.

const URL_HEADER = /^(?:content-)?location$/i;
const LINK_HEADER = /^link$/i;
const COOKIE_HEADER = /^set-cookie$/i;
const CHECKSUM_HEADER = /checksum|digest|(?:^|-)(?:md5|crc(?:\d|$)|sha-?\d|hash(?:-|$))/i;
/** The algorithms by which servers commonly hash a body or a value. */
export const HASHES = ['md5', 'sha1', 'sha256'];
/** Servers cut a hash short for an ETag, but hardly below this. */
const HASH_START = 16;

export const isCorsHeader = ([name]: HeaderLine): boolean => /^access-control-/i.test(name);

/** Whether `rewriteHeaders` can change this line without `inAllHeaders`. */
export const holdsUrlOrDomain = ([name]: HeaderLine): boolean =>
  /^(?:(?:content-)?location|link|set-cookie)$/i.test(name);

export interface HeaderChanges {
  /** A client that uses a proxy still knows the upstream by its own name, so its cookies keep their Domain. */
  isProxied: boolean;
  /** Whole URLs are also rewritten in headers such as Refresh and Operation-Location. */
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

/** A quoted parameter may hold angle brackets, which are no link. */
function rewriteLinks(value: string, urls: UrlMap): string {
  return value.replace(/"(?:[^"\\]|\\.)*"|<([^>]*)>/g, (found, url) => (url ? `<${urls.reference(url)}>` : found));
}

/** S3 and many frameworks make an ETag of the body's hash, and some clients check it. Without the body, its looks decide. */
function isHashOf(body: Buffer | undefined, [name, value]: HeaderLine): boolean {
  if (!/^etag$/i.test(name)) return false;
  if (!body) return /[\da-f]{32}/i.test(value);
  return HASHES.some((algorithm) => {
    const hash = createHash(algorithm).update(body).digest();
    const spellings = [
      hash.toString('hex'),
      hash.toString('hex').toUpperCase(),
      hash.toString('base64'),
      hash.toString('base64url'),
    ];
    return spellings.some((text) => value.includes(text.slice(0, HASH_START)));
  });
}

/** For a body that was changed. `original` is the body as the upstream sent it, where that is known. */
export function withoutChecksums(lines: readonly HeaderLine[], original?: Buffer): HeaderLine[] {
  return lines.filter((line) => !CHECKSUM_HEADER.test(line[0]) && !isHashOf(original, line));
}
