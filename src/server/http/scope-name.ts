import { fromWire } from '../../lib/text/charset.ts';
import { percentDecode } from '../../lib/text/percent.ts';
import { quote } from '../../lib/text/quote.ts';
import { MAX_NAME_LENGTH } from '../../mocks/names.ts';
import { SCOPE_MEMBER } from '../../request/fields.ts';
import { isNamed, linesOf } from '../../request/header-lines.ts';
import type { IncomingRequest } from './incoming.ts';
import { Problem } from './problem.ts';

const SCOPE_PREFIX = '/scope/';

/** Returns the `/scope/<name>` that a URL begins with, or the empty string. */
export function scopePrefixOf(url: string): string {
  const end = url.startsWith(SCOPE_PREFIX) ? url.indexOf('/', SCOPE_PREFIX.length) : -1;
  const prefix = end === -1 ? '' : url.slice(0, end);
  return prefix.includes('?') ? '' : prefix;
}

/** Returns the scope that a request names by prefix, else by header, else in its baggage. Throws a `Problem`. */
export function scopeNameOf(request: Pick<IncomingRequest, 'headers' | 'rawHeaders'>, prefix: string): string | null {
  if (prefix !== '') return validName(percentDecode(prefix.slice(SCOPE_PREFIX.length)));
  const { 'x-mock-scope': header, baggage } = request.headers as Record<string, string | undefined>;
  if (header) {
    // Node joins the lines of a repeated header with commas.
    const lines = header.includes(',') && linesOf(request.rawHeaders).filter(isNamed('x-mock-scope'));
    return lines ? singleName(lines.map(([, value]) => fromWire(value))) : validName(fromWire(header));
  }
  if (!baggage?.includes('mock-scope')) return null;
  const values = fromWire(baggage)
    .split(',')
    .map((member) => SCOPE_MEMBER.exec(member)?.[1] ?? '');
  return singleName(values.map((value) => percentDecode(value.trim())));
}

/** Refuses two different names, since picking one could serve a test with another test's mocks. */
function singleName(written: string[]): string | null {
  const [name, other] = new Set(written.filter((value) => value !== ''));
  if (name === undefined) return null;
  if (other === undefined) return validName(name);
  throw new Problem(400, `The request names two scopes, ${quote(name)} and ${quote(other)}. Send one.`);
}

function validName(name: string): string {
  // A client would normalize `.` or `..` out of a URL, and reach the channel instead of the scope.
  if (name !== '' && name !== '.' && name !== '..' && name.length <= MAX_NAME_LENGTH) return name;
  throw new Problem(400, `A scope's name has 1 to ${MAX_NAME_LENGTH} characters, and is not "." or "..".`);
}
