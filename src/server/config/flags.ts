import { SAMPLE_STYLES } from '../../formats/translation.ts';
import { MODES } from '../../mocks/modes.ts';
import {
  address,
  byteSize,
  channelNames,
  fieldNames,
  folder,
  headerNames,
  hostPatterns,
  httpUrl,
  ignoredFields,
  items,
  nonEmpty,
  oneOf,
  onOrOff,
  origins,
  proxyUrl,
  redisPrefix,
  redisUrl,
  token,
  wholeNumber,
} from './values.ts';

export interface Flag<T> {
  /** Names the flag's value in the help. A flag without a placeholder is a switch, and needs no value. */
  placeholder?: string;
  help: string;
  /** The default, as a user would type it. */
  default?: string;
  /** If the flag is given more than once, its values are joined into a comma-separated list. */
  repeatable?: boolean;
  /** The flag's value is left out of error messages. */
  secret?: boolean;
  read(text: string): T;
}

/** Every flag, by its name in camel case: the key `basePort` is the flag `--base-port`. */
export const FLAGS = {
  basePort: {
    placeholder: 'port',
    help: "The first channel's port; the others follow. 0 picks free ports.",
    default: '8080',
    read: wholeNumber(0, 65535),
  },
  channels: {
    placeholder: 'count|names',
    help: 'A count, or names: payments,email.',
    default: '1',
    read: channelNames,
  },
  host: { placeholder: 'address', help: 'The address to bind.', default: '127.0.0.1', read: address },
  directPort: {
    placeholder: 'port',
    help: 'Starts a second range of ports, with no /mock prefix and no control API.',
    read: wholeNumber(0, 65535),
  },
  tlsPort: {
    placeholder: 'port',
    help: 'Starts a third range: like the direct one, over TLS, with HTTP/2 and HTTP/1.1.',
    read: wholeNumber(0, 65535),
  },
  caCert: { placeholder: 'file', help: 'The certificate of the CA that signs for TLS, as PEM.', read: nonEmpty },
  caKey: { placeholder: 'file', help: 'Its private key, as PEM.', secret: true, read: nonEmpty },
  mocks: {
    placeholder: '[channel=]path',
    help: 'A file or a folder of mocks: native, WireMock, nock, HAR or OpenAPI. Repeatable.',
    repeatable: true,
    read: items,
  },
  watch: { help: 'Reloads those files when they change.', default: 'false', read: onOrOff },
  skipUnsupported: {
    help: 'Leaves out the foreign entries that cannot be reproduced.',
    default: 'false',
    read: onOrOff,
  },
  wiremockTemplates: {
    help: 'Takes every WireMock response for a template, as its global templating does.',
    default: 'false',
    read: onOrOff,
  },
  samples: {
    placeholder: 'style',
    help: 'How values are made up for an OpenAPI description: plain or realistic.',
    default: 'plain',
    read: oneOf(SAMPLE_STYLES),
  },
  files: { placeholder: 'folder', help: 'Where the `file` bodies of mocks come from.', read: folder },
  unmatchedStatus: {
    placeholder: 'status',
    help: 'The status of a request that no mock matches.',
    default: '400',
    read: wholeNumber(400, 599),
  },
  cors: { help: 'Lets pages of any origin call the mocks.', default: 'false', read: onOrOff },
  mode: { placeholder: 'mode', help: 'mock, forward, record or bypass.', default: 'mock', read: oneOf(MODES) },
  forwardTo: {
    placeholder: 'url',
    help: 'The base URL for the modes forward, record and bypass. Its host needs no --allow-forward.',
    secret: true,
    read: httpUrl,
  },
  allowForward: {
    placeholder: 'host[:port]',
    help: 'A host that may be called, *.example.com, or *. Repeatable.',
    repeatable: true,
    read: hostPatterns,
  },
  forwardProxy: { placeholder: 'url', help: 'An HTTP proxy for outbound calls.', secret: true, read: proxyUrl },
  forwardCert: { placeholder: 'file', help: 'A client certificate for outbound calls, as PEM.', read: nonEmpty },
  forwardKey: { placeholder: 'file', help: 'Its private key, as PEM.', secret: true, read: nonEmpty },
  recordTo: { placeholder: 'folder', help: 'Where recordings are written.', read: nonEmpty },
  recordKeep: {
    placeholder: 'name',
    help: 'A field that a recording never redacts, or * for all. Repeatable.',
    repeatable: true,
    read: fieldNames,
  },
  recordRedact: {
    placeholder: 'name',
    help: 'A field that a recording always redacts. Repeatable.',
    repeatable: true,
    read: fieldNames,
  },
  recordIgnore: {
    placeholder: 'name|JSONPath',
    help: 'A field of a request for which a replay takes any value. Repeatable.',
    repeatable: true,
    read: ignoredFields,
  },
  recordHeader: {
    placeholder: 'name',
    help: 'A request header that tells recordings apart. Repeatable.',
    repeatable: true,
    read: headerNames,
  },
  rewriteUrls: {
    help: "Makes the upstream's URLs in text bodies lead back to this server.",
    default: 'false',
    read: onOrOff,
  },
  redisUrl: {
    placeholder: 'url',
    help: 'Shares the state with every replica that uses this Redis.',
    secret: true,
    read: redisUrl,
  },
  redisPrefix: { placeholder: 'text', help: 'Starts every key in Redis.', default: 'mockport', read: redisPrefix },
  seed: { placeholder: 'text', help: 'Makes every random choice repeatable.', read: nonEmpty },
  token: { placeholder: 'secret', help: 'Control calls must send it as a Bearer token.', secret: true, read: token },
  allowOrigin: {
    placeholder: 'origin',
    help: 'Lets pages of this origin make control calls. Repeatable.',
    repeatable: true,
    read: origins,
  },
  plugin: {
    placeholder: 'file',
    help: 'A JavaScript file that exports a plugin. Repeatable.',
    repeatable: true,
    read: items,
  },
  journalSize: {
    placeholder: 'count',
    help: 'How many requests each channel keeps.',
    default: '10000',
    read: wholeNumber(0, 1_000_000),
  },
  maxBody: {
    placeholder: 'size',
    help: 'The largest request body, also once decompressed.',
    default: '16MiB',
    read: byteSize,
  },
  logLevel: {
    placeholder: 'level',
    help: 'trace, debug, info, warn, error, fatal or silent.',
    default: 'info',
    read: oneOf(['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent']),
  },
} satisfies Record<string, Flag<unknown>>;

/** Each of these flags gives the start of a port range, which has one port for each channel. */
export const PORT_FLAGS = ['basePort', 'directPort', 'tlsPort'] as const;

type Flags = typeof FLAGS;

export type Config = {
  [Key in keyof Flags]: ReturnType<Flags[Key]['read']> | (Flags[Key] extends { default: string } ? never : undefined);
};

export function flagName(key: string): string {
  return key.replace(/[A-Z]/g, '-$&').toLowerCase();
}

/** Returns a flag's environment variable. The two that come from gock-http-server have no prefix. */
export function variableName(key: string): string {
  const name = key.replace(/[A-Z]/g, '_$&').toUpperCase();
  return key === 'basePort' || key === 'channels' ? name : `MOCKPORT_${name}`;
}
