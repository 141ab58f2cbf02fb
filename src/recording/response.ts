import { isUtf8 } from 'node:buffer';
import { stringifyJson } from '../json/value.ts';
import { BodyTooLarge, decompress } from '../request/decompress.ts';
import { type HeaderLine, isNamed } from '../request/header-lines.ts';
import { Unreadable } from '../request/unreadable.ts';
import type { ResponseDefinition } from '../responses/definition.ts';
import { describeBody, describeHeaders } from '../responses/describe.ts';
import { fromWire } from '../text/charset.ts';
import { shown } from './gaps.ts';
import { NotRecorded } from './not-recorded.ts';
import type { Redactor } from './redactor.ts';

/** Stands in a Location for this server, wherever a replay is served. */
export const BASE_URL = '{{request.baseUrl}}';

/** Credentials, and what describes the body's bytes as they were sent. */
const LEFT_OUT = /^(?:set-cookie2?|date|content-(?:encoding|length|md5|digest)|(?:repr-)?digest)$/i;
/** These change from one answer to the next, and make no answer another. */
const VOLATILE =
  /(?:request|correlation|trace)-?id|trace|rate-?limit|timing|runtime|-time|-ray$|^age$|^expires$|cache|^via$/i;

export interface RealAnswer {
  statusCode: number;
  /** A Location that leads back to this server starts with `BASE_URL`. */
  headers: readonly HeaderLine[];
  /** Unset if it was too large to keep. */
  body: Buffer | undefined;
}

function plainBody({ headers, body }: RealAnswer, maxBytes: number): Buffer {
  const encodings = headers.filter(isNamed('content-encoding')).map(([, value]) => value);
  const plain = body && decompress(body, encodings.join(), maxBytes);
  if (!plain || plain instanceof BodyTooLarge) throw new NotRecorded('its answer is larger than --max-body');
  if (plain instanceof Unreadable) throw new NotRecorded(`its answer has ${plain.reason}`);
  return plain;
}

function redactedBody(bytes: Buffer, contentType: string, redactor: Redactor): Buffer {
  const isText = /^text\/|json|xml|urlencoded|script/i.test(contentType);
  // One character for each byte keeps any other charset as it is.
  const encoding = isUtf8(bytes) ? 'utf8' : 'latin1';
  if (!isText && (encoding === 'latin1' || bytes.includes(0))) return bytes;
  return Buffer.from(
    shown(redactor.body(bytes.toString(encoding), { isScript: /script|css/i.test(contentType) })),
    encoding,
  );
}

/** What answers as the upstream did, but decompressed and without credentials. */
export function responseFor(
  answer: RealAnswer,
  isHead: boolean,
  redactor: Redactor,
  maxBytes: number,
): ResponseDefinition {
  const contentType = answer.headers.find(isNamed('content-type'))?.[1] ?? '';
  for (const [name, value] of answer.headers) redactor.learnHeader(name, fromWire(value));
  const bytes = redactedBody(plainBody(answer, maxBytes), contentType, redactor);
  const lines = answer.headers
    // With no body to measure, the length is all that the answer to HEAD has.
    .filter(([name]) => !LEFT_OUT.test(name) || (isHead && /^content-(?:length|encoding)$/i.test(name)))
    .map(
      ([name, value]): HeaderLine => [
        name,
        /^(?:true|false)$/.test(value) ? value : shown(redactor.field(name, fromWire(value))),
      ],
    );
  const isTemplate = (line: HeaderLine): boolean => isNamed('location')(line) && line[1].startsWith(BASE_URL);
  const body = describeBody(bytes, contentType);
  if (!lines.some(isTemplate)) return { statusCode: answer.statusCode, headers: describeHeaders(lines), ...body };

  // Nothing that the upstream wrote may be rendered.
  const escaped = lines.map((line): HeaderLine => {
    const start = isTemplate(line) ? BASE_URL.length : 0;
    return [line[0], line[1].slice(0, start) + line[1].slice(start).replace(/\{(?=\{)/g, '%7B')];
  });
  const plain = stringifyJson(body).includes('{{') ? { base64: bytes.toString('base64') } : body;
  return { statusCode: answer.statusCode, headers: describeHeaders(escaped), ...plain, template: true };
}

/** A text that two responses share if a client could take one for the other. */
export function essenceOf({ headers, ...rest }: ResponseDefinition): string {
  return stringifyJson([Object.entries(headers ?? {}).filter(([name]) => !VOLATILE.test(name)), rest]);
}
