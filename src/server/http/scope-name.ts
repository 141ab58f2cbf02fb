import { fromWire } from '../../lib/text/charset.ts';
import { percentDecode } from '../../lib/text/percent.ts';
import { quote } from '../../lib/text/quote.ts';
import { MAX_NAME_LENGTH } from '../../mocks/names.ts';
import { SCOPE_MEMBER } from '../../request/fields.ts';
import { isNamed, linesOf } from '../../request/header-lines.ts';
import type { IncomingRequest } from './incoming.ts';
import { Problem } from './problem.ts';

const SCOPE_PREFIX = '/scope/';

/** The `/scope/<name>` that a URL begins with, or nothing. */
export function scopePrefixOf(url: string): string {
  const end = url.startsWith(SCOPE_PREFIX) ? url.indexOf('/', SCOPE_PREFIX.length) : -1;
  const prefix = end === -1 ? '' : url.slice(0, end);
  return prefix.includes('?') ? '' : prefix;
}

/** The scope that a request names: by its prefix, else by its header, else in its baggage. Throws a `Problem`. */
export function scopeNameOf(request: Pick<IncomingRequest, 'headers' | 'rawHeaders'>, prefix: string): string | null {
  if (prefix !== '') return checked(percentDecode(prefix.slice(SCOPE_PREFIX.length)));
  const { 'x-mock-scope': header, baggage } = request.headers as Record<string, string | undefined>;
  if (header) {
    // Node joins the lines of a repeated header with commas.
    const lines = header.includes(',') && linesOf(request.rawHeaders).filter(isNamed('x-mock-scope'));
    return lines ? only(lines.map(([, value]) => fromWire(value))) : checked(fromWire(header));
  }
  if (!baggage?.includes('mock-scope')) return null;
  const values = fromWire(baggage)
    .split(',')
    .map((member) => SCOPE_MEMBER.exec(member)?.[1] ?? '');
  return only(values.map((value) => percentDecode(value.trim())));
}

/** To pick one of two names could serve a test with another's mocks. */
function only(written: string[]): string | null {
  const [name, other] = new Set(written.filter((one) => one !== ''));
  if (name === undefined) return null;
  if (other === undefined) return checked(name);
  throw new Problem(400, `The request names two scopes, ${quote(name)} and ${quote(other)}. Send one.`);
}

function checked(name: string): string {
  // A client would resolve a name of dots away, and reach the channel itself.
  if (name !== '' && name !== '.' && name !== '..' && name.length <= MAX_NAME_LENGTH) return name;
  throw new Problem(400, `A scope's name has 1 to ${MAX_NAME_LENGTH} characters, and is not "." or "..".`);
}
