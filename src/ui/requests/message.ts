import type { Request } from '../../client/generated.ts';

/** What a request and a response have in common. */
export type Message = Pick<Request['response'], 'headers' | 'body' | 'bodyBase64' | 'bodyTruncated'>;

/** A name and a value for each line. */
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

/** The body, unless it is binary. That can be valid UTF-8 too. */
export const textOf = ({ body, bodyBase64 }: Message): string | undefined =>
  bodyBase64 !== undefined || /[^\P{Cc}\t\n\r]/u.test(body ?? '') ? undefined : (body ?? '');

/** Why the server turned an unmatched request away, if it was not for want of a mock. */
export function refusalOf({ mock, response }: Request): string | undefined {
  if (mock !== null || !headerOf(response, 'content-type').startsWith('application/problem+json')) return undefined;
  try {
    return String(JSON.parse(response.body ?? '').detail);
  } catch {
    return undefined;
  }
}
