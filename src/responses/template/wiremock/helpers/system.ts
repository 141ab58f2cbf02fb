import { hostname } from 'node:os';
import { asString, errorText, optionalString, type WireMockHelper } from '../helper.ts';

/** These helpers reveal nothing about the machine to a mock that was registered over the API. */
export const SYSTEM_HELPERS: Record<string, WireMockHelper> = {
  hostname: ({ isTrusted }) => (isTrusted ? hostname() : 'localhost'),
  systemValue({ hash, isTrusted }) {
    const [key, type] = [asString(hash.key ?? ''), asString(hash.type ?? 'ENVIRONMENT')];
    if (key === '') return errorText('The key cannot be empty');
    if (!/^wiremock/i.test(key)) return errorText(`Access to ${key} is denied`);
    if (type !== 'ENVIRONMENT' && type !== 'PROPERTY') return '';
    return (isTrusted && type === 'ENVIRONMENT' ? process.env[key] : undefined) ?? optionalString(hash.default);
  },
};
