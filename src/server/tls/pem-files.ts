import { createPrivateKey, type KeyObject, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { decodeDocument } from '../../lib/text/decode-document.ts';
import type { Config } from '../config/flags.ts';
import { StartError } from '../config/start-error.ts';
import type { Credentials } from './certificates.ts';

const SIGNING_KEYS = ['rsa', 'prime256v1', 'secp384r1', 'secp521r1'];

/** Reads a PEM file. Errors show neither its text nor its path, since a user may pass the key itself as the path. */
function readPem<T>(flag: string, file: string, what: string, parse: (pem: string) => T): T {
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    throw new StartError(`${flag} must name a file that can be read (${(error as NodeJS.ErrnoException).code})`);
  }
  try {
    return parse(decodeDocument(bytes, undefined, () => {}).replace(/\r\n?/g, '\n'));
  } catch {
    throw new StartError(`${flag} must name a file that holds ${what}, as PEM`);
  }
}

function parseCertificates(pem: string): X509Certificate[] {
  const blocks = pem.match(/-----BEGIN ([A-Z\d ]*CERTIFICATE)-----[^-]*-----END \1-----/g) ?? [pem];
  return blocks.map((block) => new X509Certificate(block));
}

interface KeyPair {
  /** The certificate that belongs to the key. */
  x509: X509Certificate;
  key: KeyObject;
  /** The same as PEM. Its `cert` has that certificate first, and then the others in the file. */
  credentials: Credentials;
}

/** Reads the files of two flags such as `--ca-cert` and `--ca-key`, if they are given. */
function readPair(prefix: string, certFile: string | undefined, keyFile: string | undefined): KeyPair | undefined {
  const [certFlag, keyFlag] = [`--${prefix}-cert`, `--${prefix}-key`];
  if (certFile === undefined && keyFile === undefined) return undefined;
  if (certFile === undefined || keyFile === undefined)
    throw new StartError(`give ${certFlag} and ${keyFlag} together, or neither`);
  const all = readPem(certFlag, certFile, 'a certificate', parseCertificates);
  const key = readPem(keyFlag, keyFile, 'a private key without a passphrase', (pem) => createPrivateKey(pem));
  const x509 = all.find((candidate) => candidate.checkPrivateKey(key));
  if (!x509) throw new StartError(`${keyFlag} is not the key of ${certFlag}; give the pair`);
  if (Date.parse(x509.validTo) < Date.now())
    throw new StartError(`${certFlag} expired on ${x509.validTo}; make a new one`);
  // Clients require each certificate to be followed by its issuer's, whatever their order in the file.
  const chain = new Set([x509]);
  for (const link of chain) chain.add(all.find((next) => !chain.has(next) && link.checkIssued(next)) ?? link);
  // The PEM is rebuilt from the certificates, since their file may also hold the private key.
  const cert = [...new Set([...chain, ...all])].join('');
  return { x509, key, credentials: { cert, key: String(key.export({ type: 'pkcs8', format: 'pem' })) } };
}

/** Reads the CA from `--ca-cert` and `--ca-key`, with the chain above it, if those flags are given. */
export function readCa({ caCert, caKey }: Config): Credentials | undefined {
  const pair = readPair('ca', caCert, caKey);
  if (!pair) return undefined;
  const { x509, key, credentials } = pair;
  if (!x509.ca)
    throw new StartError('--ca-cert is not the certificate of a CA; make one with basicConstraints=CA:TRUE');
  if (!SIGNING_KEYS.includes(key.asymmetricKeyDetails?.namedCurve ?? key.asymmetricKeyType ?? '')) {
    throw new StartError('--ca-key must be RSA, or ECDSA on P-256, P-384 or P-521, which all clients accept');
  }
  return credentials;
}

export function readClientCertificate({ forwardCert, forwardKey }: Config): Credentials | undefined {
  return readPair('forward', forwardCert, forwardKey)?.credentials;
}
