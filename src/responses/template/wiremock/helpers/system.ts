import { hostname } from 'node:os';
import { asString, complaint, optionalString, type WireMockHelper } from '../helper.ts';

/** A mock that came over the API learns nothing about the machine from these. */
export const SYSTEM_HELPERS: Record<string, WireMockHelper> = {
  hostname: ({ isTrusted }) => (isTrusted ? hostname() : 'localhost'),
  systemValue({ hash, isTrusted }) {
    const [key, type] = [asString(hash.key ?? ''), asString(hash.type ?? 'ENVIRONMENT')];
    if (key === '') return complaint('The key cannot be empty');
    if (!/^wiremock/i.test(key)) return complaint(`Access to ${key} is denied`);
    if (type !== 'ENVIRONMENT' && type !== 'PROPERTY') return '';
    return (isTrusted && type === 'ENVIRONMENT' ? process.env[key] : undefined) ?? optionalString(hash.default);
  },
};
