import { ValidationError } from '../../lib/schema/validation-error.ts';
import { toWire } from '../../lib/text/charset.ts';
import type { Host, HttpUrl } from '../../request/address.ts';
import { BodyTooLargeError, decompress } from '../../request/decompress.ts';
import { isHopByHop, isNamed } from '../../request/header-lines.ts';
import { MockRequest } from '../../request/request.ts';
import { describeBody, describeHeaders } from '../../responses/describe.ts';
import { CONTROL_CHARACTERS } from '../../responses/headers.ts';
import { allowsBody } from '../../responses/mock-response.ts';
import { findUpstreamReferences, linksToHost } from '../../responses/upstream/references.ts';
import { MAX_OTHER_ORIGINS } from '../../responses/upstream/replay.ts';
import { isSameHost } from '../../responses/upstream/url-map.ts';
import type { ImportOptions, Translation } from '../translation.ts';
import type { Field } from './field.ts';

// Turns saved requests, responses and headers into native ones, mainly for the HAR and nock importers.

const MAX_BYTES = 256 * 1024 * 1024;
/** Each body may decompress to `GROWTH_FACTOR` times its length. A document's bodies share this many bytes more. */
const SHARED_GROWTH_BYTES = 64 * 1024 * 1024;
const GROWTH_FACTOR = 20;

/** A header whose value is text, unlike a `HeaderLine`, whose value has one character for each byte. */
export type SavedHeader = readonly [name: string, value: string];

export const headerValue = (lines: readonly SavedHeader[], name: string): string =>
  lines.find(isNamed(name))?.[1] ?? '';

export function savedRequest(method: string, url: string, lines: readonly SavedHeader[], body: Buffer): MockRequest {
  return new MockRequest({ method, url, rawHeaders: lines.flat().map(toWire), body }, MAX_BYTES);
}

/** Decompresses a field's bytes. Returns `undefined` if they are not really in that encoding. */
export type Decompressor = (field: Field, bytes: Buffer, contentEncoding: string) => Buffer | undefined;

/** The document as a whole is over the limit, so the entry that reaches it must not be skipped as malformed. */
export class DecompressionLimitError extends ValidationError {}

/** Creates the decompressor for one document. Its bodies share a limit, since a small file can hold many huge ones. */
export function createDecompressor(): Decompressor {
  let allowance = SHARED_GROWTH_BYTES;
  return (field, bytes, contentEncoding) => {
    const limit = Math.min(MAX_BYTES, allowance + GROWTH_FACTOR * bytes.length);
    const plain = decompress(bytes, contentEncoding, Math.max(1, limit));
    if (plain instanceof BodyTooLargeError) {
      allowance = 0;
      const message = 'the bodies are too large once decompressed; split the document';
      throw new DecompressionLimitError([{ pointer: field.pointer, message }]);
    }
    if (!Buffer.isBuffer(plain)) return undefined;
    allowance -= Math.max(0, plain.length - GROWTH_FACTOR * bytes.length);
    return plain;
  };
}

/** Drops the headers that described the original connection or length, and splits those that browsers join by `\n`. */
export function replayableHeaders(lines: readonly SavedHeader[], isHead: boolean): SavedHeader[] {
  return lines
    .filter(([name]) => !/^:|^alt-svc$/i.test(name) && !isHopByHop(name) && (isHead || !/^content-length$/i.test(name)))
    .flatMap(([name, value]) =>
      value.split(/\r?\n/).map((line): SavedHeader => [name, line.replace(CONTROL_CHARACTERS, ' ')]),
    );
}

export const withoutEncoding = (lines: readonly SavedHeader[]): SavedHeader[] =>
  lines.filter((line) => !isNamed('content-encoding')(line));

export interface SavedResponse {
  statusCode: number;
  lines: readonly SavedHeader[];
  bytes: Buffer;
}

/** Warns if a body links to its real host, but only once per document, since most pages of a web site do. */
export function warnOfRealHosts(
  saved: readonly { id: string; entry: Field; url: HttpUrl; response: SavedResponse }[],
  { rewriteUrls }: ImportOptions,
  { warnings }: Translation,
): void {
  const first = rewriteUrls ? undefined : saved.find(({ response, url }) => linksToHost(response.bytes, url));
  if (!first) return;
  const risk = `its body holds URLs of ${first.url.origin}, as later entries may, and a client that follows one will call the real host`;
  warnings.push({
    entry: first.id,
    pointer: first.entry.pointer,
    message: `${risk}; to lead them back here, use --rewrite-urls`,
  });
}

/**
 * Returns the definition of a response that was saved from `url`. The definition gets an `upstream` if the response has
 * CORS headers, or if a replay could lead the client to that host or to another of the document's `hosts`.
 */
export function describeSaved(saved: SavedResponse, url: HttpUrl, hosts: readonly Host[]): object {
  const { statusCode, lines, bytes } = saved;
  const body = allowsBody(statusCode) ? describeBody(bytes, headerValue(lines, 'content-type')) : {};
  const response = { statusCode, headers: describeHeaders(lines), ...body };
  const text = `${lines.join()} ${'base64' in body ? '' : bytes.toString('latin1')}`;
  const named = new Set(text.toLowerCase().match(/(?<=\/\\?\/)(?:[\w-]+(?:\.[\w-]+)*|\[[\da-f:]+\])/g));
  const others = hosts.filter((host) => named.has(host.hostname) && !isSameHost(host, url)).slice(0, MAX_OTHER_ORIGINS);
  const base = { ...url, target: '/' };
  const { inHeaders, inBody } = findUpstreamReferences(lines, bytes, {
    base,
    from: url,
    capturedHosts: [base, ...others],
  });
  if (!inHeaders && !inBody) return response;
  const otherOrigins = others.map(({ origin }) => origin);
  return { ...response, upstream: { url: url.origin, ...(others.length > 0 && { otherOrigins }) } };
}
