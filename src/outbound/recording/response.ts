import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import { stringifyJson } from '../../lib/json/value.ts';
import { fromWire } from '../../lib/text/charset.ts';
import type { HttpUrl } from '../../request/address.ts';
import { BodyTooLargeError, decompress } from '../../request/decompress.ts';
import { type HeaderLine, isNamed, joinedValues } from '../../request/header-lines.ts';
import { isTextType } from '../../request/media-type.ts';
import { Unreadable } from '../../request/unreadable.ts';
import type { ResponseDefinition } from '../../responses/definition.ts';
import { describeBody, describeHeaders } from '../../responses/describe.ts';
import { HASHES, isCorsHeader, withoutChecksums } from '../../responses/upstream/headers.ts';
import { findUpstreamReferences, linksToHost, withoutUrls } from '../../responses/upstream/references.ts';
import { basePathOf } from '../../responses/upstream/url-map.ts';
import { displayText } from './marks.ts';
import { NotRecordedError } from './not-recorded.ts';
import type { Redactor } from './redactor.ts';

/** These headers describe one transmission of the response, and are not recorded. */
const OMITTED = /^(?:date|content-(?:encoding|length))$/i;
const COOKIE = /^set-cookie2?$/i;
/** These headers change from one response to the next, so they are ignored when two responses are compared. */
const VOLATILE =
  /(?:request|correlation|trace)-?id|trace|rate-?limit|timing|runtime|-time|-ray$|^age$|^expires$|cache|^via$/i;

export interface CapturedResponse {
  statusCode: number;
  headers: readonly HeaderLine[];
  /** `base` is the upstream's base URL, and `url` is the URL that gave this response. */
  base: HttpUrl;
  url: HttpUrl;
  /** The body is `undefined` if it was too large to keep. */
  body: Buffer | undefined;
}

function plainBody({ headers, body }: CapturedResponse, maxBytes: number): Buffer {
  const plain = body && decompress(body, joinedValues(headers, 'content-encoding'), maxBytes);
  if (!plain || plain instanceof BodyTooLargeError) throw new NotRecordedError('its answer is larger than --max-body');
  if (plain instanceof Unreadable) throw new NotRecordedError(`its answer has ${plain.reason}`);
  return plain;
}

function redactedBody(bytes: Buffer, contentType: string, redactor: Redactor): Buffer {
  // Latin-1 maps each byte to one character, which leaves text in any other charset intact.
  const encoding = isUtf8(bytes) ? 'utf8' : 'latin1';
  if (!isTextType(contentType) && (encoding === 'latin1' || bytes.includes(0))) return bytes;
  const text = displayText(redactor.body('response body', bytes.toString(encoding), /script|css/i.test(contentType)));
  return Buffer.from(withNewHashes(text, redactor.state.changedStrings), encoding);
}

/** A body may hold the hash of one of its own strings, as SQS's `MD5OfBody` does, and clients check it. */
function withNewHashes(text: string, changed: ReadonlyMap<string, string>): string {
  if (changed.size === 0) return text;
  const hashes = new Map<string, string>();
  for (const algorithm of HASHES) {
    const hashOf = (value: string): string => createHash(algorithm).update(value).digest('hex');
    for (const [before, after] of changed) hashes.set(hashOf(before), hashOf(after));
  }
  return text.replace(/\b[\da-f]{32,64}\b/g, (hash) => hashes.get(hash) ?? hash);
}

function redactedHeaders(lines: readonly HeaderLine[], isHead: boolean, redactor: Redactor): HeaderLine[] {
  return lines.flatMap(([name, wire]): HeaderLine[] => {
    const value = fromWire(wire);
    if (COOKIE.test(name)) {
      if (redactor.state.choices.redacts(name, value.replace(/=.*/s, '')) === false) return [[name, value]];
      redactor.state.locations.add(`response header ${name}`);
      return [];
    }
    // A response to HEAD has no body to measure, so its recorded length and encoding are kept.
    if (OMITTED.test(name)) return isHead && /^content-/i.test(name) ? [[name, value]] : [];
    const isSetting = isCorsHeader([name, value]) || /^(?:true|false)$/.test(value);
    return [[name, isSetting ? value : displayText(redactor.field('response header', name, value))]];
  });
}

interface RecordedResponse {
  response: ResponseDefinition;
  /** Whether the replayed body will still hold URLs of the upstream. */
  leadsToUpstream: boolean;
}

/** Returns a definition that responds as the upstream did, but decompressed and without credentials. */
export function responseFor(
  received: CapturedResponse,
  isHead: boolean,
  redactor: Redactor,
  { maxBytes, rewriteUrls }: { maxBytes: number; rewriteUrls: boolean },
): RecordedResponse {
  const { statusCode, base, url } = received;
  const contentType = received.headers.find(isNamed('content-type'))?.[1] ?? '';
  for (const [name, value] of received.headers) redactor.learnHeader(name, fromWire(value));
  const plain = plainBody(received, maxBytes);
  const bytes = redactedBody(plain, contentType, redactor);
  if (statusCode === 206 && bytes.length !== plain.length)
    throw new NotRecordedError('it is a part of a body, and without its credentials would not fit its range');
  const isChanged = !bytes.equals(received.body as Buffer);
  const headers = isChanged ? withoutChecksums(received.headers, received.body) : received.headers;
  const lines = redactedHeaders(headers, isHead, redactor);
  const urlsOf = { base, from: url, capturedHosts: [base] };
  const { inHeaders, inBody } = findUpstreamReferences(lines, bytes, urlsOf);
  const upstream = { url: base.origin + basePathOf(base), ...(inBody && rewriteUrls && { rewriteUrls }) };
  const response = { statusCode, headers: describeHeaders(lines), ...describeBody(bytes, contentType) };
  return {
    response: inHeaders || inBody ? { ...response, upstream } : response,
    leadsToUpstream: linksToHost(inBody && rewriteUrls ? withoutUrls(bytes, urlsOf) : bytes, base),
  };
}

/** Returns a text that is equal for two responses if they differ only in volatile headers or `upstream`. */
export function fingerprintOf({ headers, upstream: _, ...rest }: ResponseDefinition): string {
  return stringifyJson([Object.entries(headers ?? {}).filter(([name]) => !VOLATILE.test(name)), rest]);
}
