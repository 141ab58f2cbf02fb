import { realpathSync, statSync } from 'node:fs';
import { percentDecode } from '../../lib/text/percent.ts';
import { TOKEN } from '../../lib/text/token.ts';
import { type HostPattern, hostPatternOf } from '../../outbound/allow-list.ts';
import { checkFieldName } from '../../outbound/recording/field-names.ts';
import { checkIgnoredField } from '../../outbound/recording/ignored.ts';
import type { OutboundProxy } from '../../outbound/transport.ts';
import { parseHttpUrl } from '../../request/address.ts';

// Parsers for the values of flags. For an invalid value, each throws an Error whose message completes "--flag …".

const MAX_CHANNELS = 1000;
const UNITS: Record<string, number> = { '': 1, k: 1024, m: 1024 ** 2, g: 1024 ** 3 };
/** A body is matched as one string, and V8's longest string is about twice this size. */
const MAX_SIZE = 256 * 1024 ** 2;

export function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new Error(`must be a whole number from ${min} to ${max}`);
  };
}

export function oneOf<const T extends string>(choices: readonly T[]): (text: string) => T {
  return (text) => {
    const choice = choices.find((candidate) => candidate === text.toLowerCase());
    if (choice === undefined) throw new Error(`must be one of ${choices.join(', ')}`);
    return choice;
  };
}

export function byteSize(text: string): number {
  const [, number, unit = ''] = /^(\d+(?:\.\d+)?) ?(?:([kmg])i?)?b?$/.exec(text.toLowerCase()) ?? [];
  const bytes = Math.floor(Number(number) * (UNITS[unit] ?? 1));
  if (bytes >= 1 && bytes <= MAX_SIZE) return bytes;
  throw new Error('must be a size from 1 byte to 256MiB, such as 65536, 64KiB or 16MiB');
}

function listOf(text: string): string[] {
  return text.split(',').map((item) => item.trim());
}

export function channelNames(text: string): string[] {
  if (/^[-+\d.]+$/.test(text))
    return Array.from({ length: wholeNumber(1, MAX_CHANNELS)(text) }, (_, index) => `${index}`);
  const names = listOf(text);
  if (names.length > MAX_CHANNELS || !names.every((name) => /^[\p{L}\p{N}_.-]+$/u.test(name))) {
    throw new Error('must be a count, or names of letters, digits, "_", "." and "-", such as payments,email');
  }
  if (new Set(names).size < names.length) throw new Error('must name each channel only once');
  return names;
}

export function origins(text: string): string[] {
  return items(text).map((item) => {
    if (item === '*') return item;
    const url = /^[a-z][a-z\d+.-]*:\/\/[^/*@?#]+\/?$/i.test(item) && URL.canParse(item) ? new URL(item) : undefined;
    if (!url) throw new Error('must be an origin such as http://localhost:3000, or *');
    return `${url.protocol}//${url.host}`;
  });
}

export function hostPatterns(text: string): HostPattern[] {
  return items(text).map((item) => {
    const pattern = hostPatternOf(item);
    if (!pattern)
      throw new Error('must be a host such as api.example.com, 10.0.0.7:8443, *.example.com or *, without a scheme');
    return pattern;
  });
}

export function httpUrl(text: string): string {
  try {
    parseHttpUrl(text);
    return text;
  } catch {
    throw new Error('must be a URL such as https://api.example.com, without a user name');
  }
}

export function proxyUrl(text: string): OutboundProxy {
  if (!/^https?:\/\/[^/?#]+\/?$/i.test(text) || !URL.canParse(text))
    throw new Error('must be a URL such as http://proxy:3128 or http://user:password@proxy:3128');
  const { origin, username, password } = new URL(text);
  const credentials = Buffer.from(percentDecode(`${username}:${password}`)).toString('base64');
  return { origin, authorization: username || password ? `Basic ${credentials}` : undefined };
}

export function redisUrl(text: string): string {
  const isWellFormed = /^rediss?:\/\/[^/?#]+(?:\/\d*)?$/.test(text) && !/%(?![\da-f]{2})/i.test(text);
  if (isWellFormed && URL.canParse(text)) return text;
  throw new Error(
    'must be a URL such as redis://host:6379 or rediss://user:password@host/0, with its password percent-encoded',
  );
}

export function redisPrefix(text: string): string {
  if (/^[^\s{}]+$/.test(text)) return text;
  throw new Error('must be text without spaces or braces, such as team-a');
}

export function token(text: string): string {
  if (/^[!-~]+$/.test(text)) return text;
  throw new Error('must be visible ASCII without spaces, so that it fits in a header');
}

export function address(text: string): string {
  if (/^\S+$/.test(text)) return text.replace(/^\[(.*)\]$/, '$1');
  throw new Error('must be an address such as 127.0.0.1 or 0.0.0.0');
}

export const ON_OR_OFF = /^(?:(true|on|yes|1)|false|off|no|0)$/i;

export function onOrOff(text: string): boolean {
  const found = ON_OR_OFF.exec(text);
  if (!found) throw new Error('must be true or false');
  return found[1] !== undefined;
}

export function nonEmpty(text: string): string {
  if (text === '') throw new Error('must not be empty');
  return text;
}

/** Returns the folder's real path, with symbolic links resolved. */
export function folder(text: string): string {
  if (!statSync(text, { throwIfNoEntry: false })?.isDirectory()) throw new Error('must be a folder that exists');
  return realpathSync.native(text);
}

/** Splits a comma-separated list, and leaves out empty items. */
export function items(text: string): string[] {
  return listOf(text).filter((item) => item !== '');
}

/** Splits a list of names and JSONPaths. A comma between the brackets of a JSONPath is not a separator. */
export function ignoredFields(text: string): string[] {
  const fields = [''];
  let depth = 0;
  for (const character of text) {
    depth += Number(character === '[') - Number(character === ']');
    if (character === ',' && depth <= 0) fields.push('');
    else fields[fields.length - 1] += character;
  }
  const given = fields.map((field) => field.trim()).filter((field) => field !== '');
  try {
    for (const field of given) checkIgnoredField(field);
    return given;
  } catch (error) {
    throw new Error(`must be a name, or a JSONPath such as $.meta.time (${(error as Error).message})`);
  }
}

export function fieldNames(text: string): string[] {
  try {
    for (const name of items(text)) checkFieldName(name);
    return items(text);
  } catch (error) {
    throw new Error(`must be a name or a plain path; ${(error as Error).message}`);
  }
}

export function headerNames(text: string): string[] {
  if (items(text).every((name) => TOKEN.test(name))) return items(text);
  throw new Error('must be the name of a header, such as X-Tenant');
}
