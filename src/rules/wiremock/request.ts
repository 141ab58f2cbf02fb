import { escapeRegex } from '../../lib/text/regex.ts';
import { cookieFields, type Fields } from '../../request/fields.ts';
import type { MockRequest } from '../../request/request.ts';
import { compileRegex } from '../regex/regex.ts';

// Reads the parts of a request that WireMock interprets differently from our own rules and templates.

export function hostOf(request: MockRequest): { name: string; port: number | undefined } {
  const [, name = '', port] = /^(.*?)(?::(\d+))?$/s.exec(request.header('host')[0] ?? 'localhost') ?? [];
  return { name, port: port === undefined ? undefined : Number(port) };
}

/** Returns the whole `X-Forwarded-For` header, or else the connection's remote address. */
export function clientIpOf(request: MockRequest): string | undefined {
  const address = request.header('x-forwarded-for')[0] || request.raw.socket?.remoteAddress;
  return address === '::1' ? '[0:0:0:0:0:0:0:1]' : address?.replace(/^::ffff:/, '');
}

/** Returns the cookies unquoted but not percent-decoded. WireMock skips a cookie that has no `=`. */
export const cookiesOf = (request: MockRequest): Fields =>
  cookieFields(request.header('cookie'), (unquoted, _sent, pair) => (pair.includes('=') ? [unquoted] : []));

/** Splits a path template such as `/users/{id}/**` into literal texts, with a variable or `**` between each two. */
export const templatePieces = (template: string): string[] => template.split(/(\{[^{}]+\}|\*\*)/);

export function templateRegex(template: string): string {
  const sources = templatePieces(template).map((piece, index) =>
    index % 2 === 0 ? escapeRegex(piece) : piece === '**' ? '(.*?)' : '([^/]+)',
  );
  return `^${sources.join('')}$`;
}

/** Returns a function that extracts a path's variables without decoding them. Each `**` is named by its index. */
export function pathVariableReader(template: string): (path: string) => Map<string, string> {
  const regex = compileRegex(templateRegex(template));
  let wildcards = 0;
  const names = templatePieces(template)
    .filter((_piece, index) => index % 2 === 1)
    .map((piece) => (piece === '**' ? String(wildcards++) : piece.replace(/[{}.;*]/g, '')));
  return (path) => new Map((regex.find(path)?.slice(1) ?? []).map((value, index) => [names[index] ?? '', value ?? '']));
}
