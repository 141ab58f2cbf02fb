import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import { stringifyJson } from '../../lib/json/value.ts';
import { fromWire } from '../../lib/text/charset.ts';
import type { HttpUrl } from '../../request/address.ts';
import { BodyTooLarge, decompress } from '../../request/decompress.ts';
import { type HeaderLine, isNamed, joinedValues } from '../../request/header-lines.ts';
import { isTextType } from '../../request/media-type.ts';
import { Unreadable } from '../../request/unreadable.ts';
import type { ResponseDefinition } from '../../responses/definition.ts';
import { describeBody, describeHeaders } from '../../responses/describe.ts';
import { HASHES, isCorsHeader, withoutChecksums } from '../../responses/upstream/headers.ts';
import { findTraces, leadsToHost, withoutUrls } from '../../responses/upstream/traces.ts';
import { basePathOf } from '../../responses/upstream/url-map.ts';
import { shown } from './gaps.ts';
import { NotRecorded } from './not-recorded.ts';
import type { Redactor } from './redactor.ts';

/** These describe one sending of the answer. */
const LEFT_OUT = /^(?:date|content-(?:encoding|length))$/i;
const COOKIE = /^set-cookie2?$/i;
/** These change from one answer to the next, and make no answer another. */
const VOLATILE =
  /(?:request|correlation|trace)-?id|trace|rate-?limit|timing|runtime|-time|-ray$|^age$|^expires$|cache|^via$/i;

export interface RealAnswer {
  statusCode: number;
  headers: readonly HeaderLine[];
  /** The upstream's base URL, and the URL under it that gave this answer. */
  base: HttpUrl;
  url: HttpUrl;
  /** Unset if it was too large to keep. */
  body: Buffer | undefined;
}

function plainBody({ headers, body }: RealAnswer, maxBytes: number): Buffer {
  const plain = body && decompress(body, joinedValues(headers, 'content-encoding'), maxBytes);
  if (!plain || plain instanceof BodyTooLarge) throw new NotRecorded('its answer is larger than --max-body');
  if (plain instanceof Unreadable) throw new NotRecorded(`its answer has ${plain.reason}`);
  return plain;
}

function redactedBody(bytes: Buffer, contentType: string, redactor: Redactor): Buffer {
  // One character for each byte keeps any other charset as it is.
  const encoding = isUtf8(bytes) ? 'utf8' : 'latin1';
  if (!isTextType(contentType) && (encoding === 'latin1' || bytes.includes(0))) return bytes;
  const text = shown(redactor.body('response body', bytes.toString(encoding), /script|css/i.test(contentType)));
  return Buffer.from(withNewHashes(text, redactor.changedStrings), encoding);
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
      if (redactor.choiceFor(name, value.replace(/=.*/s, '')) === false) return [[name, value]];
      redactor.places.add(`response header ${name}`);
      return [];
    }
    // With no body to measure, the length is all that the answer to HEAD has.
    if (LEFT_OUT.test(name)) return isHead && /^content-/i.test(name) ? [[name, value]] : [];
    const isSetting = isCorsHeader([name, value]) || /^(?:true|false)$/.test(value);
    return [[name, isSetting ? value : shown(redactor.field('response header', name, value))]];
  });
}

export interface RecordedResponse {
  response: ResponseDefinition;
  /** A replay's body will hold URLs of the upstream. */
  leadsToUpstream: boolean;
}

/** What answers as the upstream did, but decompressed and without credentials. */
export function responseFor(
  answer: RealAnswer,
  isHead: boolean,
  redactor: Redactor,
  { maxBytes, rewriteUrls }: { maxBytes: number; rewriteUrls: boolean },
): RecordedResponse {
  const { statusCode, base, url } = answer;
  const contentType = answer.headers.find(isNamed('content-type'))?.[1] ?? '';
  for (const [name, value] of answer.headers) redactor.learnHeader(name, fromWire(value));
  const plain = plainBody(answer, maxBytes);
  const bytes = redactedBody(plain, contentType, redactor);
  if (statusCode === 206 && bytes.length !== plain.length)
    throw new NotRecorded('it is a part of a body, and without its credentials would not fit its range');
  const isChanged = !bytes.equals(answer.body as Buffer);
  const lines = redactedHeaders(
    isChanged ? withoutChecksums(answer.headers, answer.body) : answer.headers,
    isHead,
    redactor,
  );
  const urlsOf = { base, from: url, capturedHosts: [base] };
  const { inHeaders, inBody } = findTraces(lines, bytes, urlsOf);
  const upstream = { url: base.origin + basePathOf(base), ...(inBody && rewriteUrls && { rewriteUrls }) };
  const response = { statusCode, headers: describeHeaders(lines), ...describeBody(bytes, contentType) };
  return {
    response: inHeaders || inBody ? { ...response, upstream } : response,
    leadsToUpstream: leadsToHost(inBody && rewriteUrls ? withoutUrls(bytes, urlsOf) : bytes, base),
  };
}

/** A text that two responses share if a client could take one for the other. */
export function essenceOf({ headers, upstream: _, ...rest }: ResponseDefinition): string {
  return stringifyJson([Object.entries(headers ?? {}).filter(([name]) => !VOLATILE.test(name)), rest]);
}
