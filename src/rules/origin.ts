import { interner } from '../lib/intern.ts';
import { parsing, ValidationError } from '../lib/schema/validation-error.ts';
import { type Address, type Host, parseHttpUrl } from '../request/address.ts';
import type { MockRequest } from '../request/request.ts';
import type { Dimension } from '../router/bucket.ts';
import { COST, type Condition } from './condition.ts';
import { textMismatch } from './mismatch.ts';

/** A request meant for this server itself matches every origin, so the router is told that its host is unknown. */
const HOSTNAME: Dimension<MockRequest> = {
  id: 'origin',
  read: ({ raw: { address } }) => address && [address.hostname],
};

const isUsual = (port: number): boolean => port === 80 || port === 443;

function fits(wanted: Host, address: Address): boolean {
  if (wanted.hostname !== address.hostname) return false;
  return isUsual(wanted.port) ? isUsual(address.port) || !address.isProxied : wanted.port === address.port;
}

const shared = interner<Condition>();

/** Compiles a mock's `origin`. Its scheme is not compared, so that one mock serves every port. */
export function compileOrigin(text: string, pointer: string): Condition {
  const wanted = parsing(pointer, 'not an origin', () => parseHttpUrl(text.includes('://') ? text : `https://${text}`));
  if (wanted.target !== '/')
    throw ValidationError.at(pointer, 'an origin has no path or query; put the path in "route"');
  return shared(wanted.origin, () => ({
    rule: { type: 'origin', value: isUsual(wanted.port) ? wanted.hostname : `${wanted.hostname}:${wanted.port}` },
    cost: COST.head,
    keys: [{ dimension: HOSTNAME, value: wanted.hostname }],
    test: ({ raw: { address } }) => !address || fits(wanted, address),
    explain: ({ raw: { address } }) => [textMismatch('origin', wanted.origin, address?.origin ?? '')],
  }));
}
