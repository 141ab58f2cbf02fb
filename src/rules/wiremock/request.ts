import { escapeRegex } from '../../lib/text/regex.ts';
import { addField, type Fields } from '../../request/fields.ts';
import type { MockRequest } from '../../request/request.ts';
import { compileRegex } from '../regex/regex.ts';

// The parts of a request that WireMock reads otherwise than our own rules and templates do.

export function hostOf(request: MockRequest): { name: string; port: number | undefined } {
  const [, name = '', port] = /^(.*?)(?::(\d+))?$/s.exec(request.header('host')[0] ?? 'localhost') ?? [];
  return { name, port: port === undefined ? undefined : Number(port) };
}

/** The whole of `X-Forwarded-For`, else the other end of the connection. */
export function clientIpOf(request: MockRequest): string | undefined {
  const address = request.header('x-forwarded-for')[0] || request.raw.socket?.remoteAddress;
  return address === '::1' ? '[0:0:0:0:0:0:0:1]' : address?.replace(/^::ffff:/, '');
}

/** Without their quotes, and not decoded. */
export function cookiesOf(request: MockRequest): Fields {
  const cookies: Fields = new Map();
  for (const pair of request.header('cookie').flatMap((line) => line.split(';'))) {
    const equals = pair.indexOf('=');
    if (equals > 0)
      addField(
        cookies,
        pair.slice(0, equals).trim(),
        pair
          .slice(equals + 1)
          .trim()
          .replace(/^"(.*)"$/s, '$1'),
      );
  }
  return cookies;
}

/** Splits a path template such as `/users/{id}/**` into literal texts, with a variable or `**` between each two. */
export const templatePieces = (template: string): string[] => template.split(/(\{[^{}]+\}|\*\*)/);

export function templateRegex(template: string): string {
  const sources = templatePieces(template).map((piece, index) =>
    index % 2 === 0 ? escapeRegex(piece) : piece === '**' ? '(.*?)' : '([^/]+)',
  );
  return `^${sources.join('')}$`;
}

/** Gives the variables of a path as they were sent. Each `**` is named by its number. */
export function pathVariableReader(template: string): (path: string) => Map<string, string> {
  const regex = compileRegex(templateRegex(template));
  let wildcards = 0;
  const names = templatePieces(template)
    .filter((_piece, index) => index % 2 === 1)
    .map((piece) => (piece === '**' ? String(wildcards++) : piece.replace(/[{}.;*]/g, '')));
  return (path) => new Map((regex.find(path)?.slice(1) ?? []).map((value, index) => [names[index] ?? '', value ?? '']));
}
