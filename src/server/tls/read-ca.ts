import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { Config } from '../../config/flags.ts';
import { StartError } from '../../config/start-error.ts';
import { decodeDocument } from '../../text/charset.ts';
import type { Credentials } from './certificates.ts';

const SIGNING_KEYS = ['rsa', 'prime256v1', 'secp384r1', 'secp521r1'];

/** Neither the text nor its path is ever shown, since someone may give the key itself in place of its file. */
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

/** The CA that the flags name, if they name one. */
export function readCa({ caCert, caKey }: Config): Credentials | undefined {
  if (caCert === undefined && caKey === undefined) return undefined;
  if (caCert === undefined || caKey === undefined)
    throw new StartError('give --ca-cert and --ca-key together, or neither');
  const cert = readPem('--ca-cert', caCert, 'a certificate', (pem) => new X509Certificate(pem));
  const key = readPem('--ca-key', caKey, 'a private key without a passphrase', (pem) => createPrivateKey(pem));
  if (!cert.ca)
    throw new StartError('--ca-cert is not the certificate of a CA; make one with basicConstraints=CA:TRUE');
  if (Date.parse(cert.validTo) < Date.now())
    throw new StartError(`--ca-cert expired on ${cert.validTo}; make a new one`);
  if (!cert.checkPrivateKey(key)) throw new StartError('--ca-key is not the key of --ca-cert; give the pair');
  if (!SIGNING_KEYS.includes(key.asymmetricKeyDetails?.namedCurve ?? key.asymmetricKeyType ?? '')) {
    throw new StartError('--ca-key must be RSA, or ECDSA on P-256, P-384 or P-521, which all clients accept');
  }
  // Written anew, since the certificate's file may hold the key too.
  return { cert: cert.toString(), key: String(key.export({ type: 'pkcs8', format: 'pem' })) };
}
