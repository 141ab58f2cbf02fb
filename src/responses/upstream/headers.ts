import { createHash } from 'node:crypto';
import type { HeaderLine } from '../../request/header-lines.ts';
import type { UrlMap } from './url-map.ts';

// The headers of an upstream's answer that would be wrong if this server sent them as they came.

const URL_HEADER = /^(?:content-)?location$/i;
const LINK_HEADER = /^link$/i;
const COOKIE_HEADER = /^set-cookie$/i;
const CHECKSUM_HEADER = /checksum|digest|(?:^|-)(?:md5|crc\w*|sha-?\d+|hash)(?:-|$)/i;
const HASH_BY_HEX_LENGTH: Record<number, string> = { 32: 'md5', 40: 'sha1', 64: 'sha256' };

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

/** Stores such as S3 make an ETag of the body's hash, and their clients check it. */
function isHashOf(body: Buffer, [name, value]: HeaderLine): boolean {
  const hex = /^etag$/i.test(name) ? /^"?([\da-f]+)"?$/i.exec(value)?.[1]?.toLowerCase() : undefined;
  const algorithm = HASH_BY_HEX_LENGTH[hex?.length ?? 0];
  return algorithm !== undefined && createHash(algorithm).update(body).digest('hex') === hex;
}

/** For a body that was changed. `original` is the body as the upstream sent it, where that is known. */
export function withoutChecksums(lines: readonly HeaderLine[], original?: Buffer): HeaderLine[] {
  return lines.filter((line) => !CHECKSUM_HEADER.test(line[0]) && !(original && isHashOf(original, line)));
}
