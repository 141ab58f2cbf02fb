import type { Request } from '../../client/generated.ts';

/** The fields that a request and a response have in common. */
export type Message = Pick<Request['response'], 'headers' | 'body' | 'bodyBase64' | 'bodyTruncated'>;

/** Flattens headers or a query into one pair of a name and a value for each value. */
export const linesOf = (fields: Record<string, string | string[]> = {}): [string, string][] =>
  Object.entries(fields).flatMap(([name, values]) => [values].flat().map((value): [string, string] => [name, value]));

export const headerOf = ({ headers }: Message, name: string): string => [headers?.[name] ?? []].flat().join(', ');

export function bytesOf({ body = '', bodyBase64 }: Message): Uint8Array<ArrayBuffer> {
  if (bodyBase64 === undefined) return new TextEncoder().encode(body);
  const binary = atob(bodyBase64);
  return new Uint8Array(binary.length).map((_zero, index) => binary.charCodeAt(index));
}

export const base64Of = (message: Message): string =>
  message.bodyBase64 ?? btoa(Array.from(bytesOf(message), (byte) => String.fromCharCode(byte)).join(''));

/** Returns the body as text, or `undefined` if it is binary. Valid UTF-8 with control characters counts as binary. */
export const textOf = ({ body, bodyBase64 }: Message): string | undefined =>
  bodyBase64 !== undefined || /[^\P{Cc}\t\n\r]/u.test(body ?? '') ? undefined : (body ?? '');

export const namesOtherCharset = (contentType: string): boolean => /charset\s*=(?!\s*"?utf-?8)/i.test(contentType);

/** Returns whether the server rejected a request for a reason other than matching no mock. */
const wasRejected = ({ mock, answeredBy, response }: Request): boolean =>
  mock === null &&
  answeredBy === undefined &&
  headerOf(response, 'content-type').startsWith('application/problem+json');

/** Returns whether a request came without `/mock`, which is the only rejection that has the status 404. */
export const lackedPrefix = (request: Request): boolean => wasRejected(request) && request.response.statusCode === 404;

/** Returns the server's error message for a rejected request. */
export function errorMessageOf(request: Request): string | undefined {
  if (!wasRejected(request)) return undefined;
  const { statusCode, body = '' } = request.response;
  try {
    return String(JSON.parse(body).detail);
  } catch {
    // The response to HEAD has no body.
    return `The server rejected it with the status ${statusCode}.`;
  }
}
