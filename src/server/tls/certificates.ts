// @peculiar/x509 needs this polyfill to be loaded first.
import { DAY_MS } from '../../lib/time/format.ts';
import 'reflect-metadata';
import { createPrivateKey, KeyObject, randomBytes, webcrypto } from 'node:crypto';
import { isIP } from 'node:net';
import * as x509 from '@peculiar/x509';

/** Browsers refuse a server's certificate that lasts longer than 398 days. */
const LEAF_DAYS = 390;
const CA_DAYS = 3650;
const MAX_COMMON_NAME = 64;

const P256 = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
const CURVES: Record<string, object> = {
  prime256v1: P256,
  secp384r1: { name: 'ECDSA', namedCurve: 'P-384', hash: 'SHA-384' },
  secp521r1: { name: 'ECDSA', namedCurve: 'P-521', hash: 'SHA-512' },
};

/** A certificate and its private key, both as PEM. */
export interface Credentials {
  cert: string;
  key: string;
}

const newKeys = (): Promise<webcrypto.CryptoKeyPair> => webcrypto.subtle.generateKey(P256, true, ['sign', 'verify']);
const pemOf = (key: webcrypto.CryptoKey): string =>
  String(KeyObject.from(key).export({ type: 'pkcs8', format: 'pem' }));
/** Returns a serial number that is positive and has no leading zero, as strict clients require. */
const newSerial = (): string => `4${randomBytes(16).toString('hex').slice(1)}`;
/** Returns a validity period that began a day ago, for clients whose clocks are behind. */
const validFor = (days: number) => ({
  notBefore: new Date(Date.now() - DAY_MS),
  notAfter: new Date(Date.now() + days * DAY_MS),
});

export async function createCa(): Promise<Credentials> {
  const keys = await newKeys();
  const cert = await x509.X509CertificateGenerator.createSelfSigned({
    serialNumber: newSerial(),
    // The name is unique, since a trust store may hold the CAs of several runs.
    name: `CN=Mockport CA ${randomBytes(4).toString('hex')}`,
    ...validFor(CA_DAYS),
    signingAlgorithm: P256,
    keys,
    extensions: [
      new x509.BasicConstraintsExtension(true, 0, true),
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign | x509.KeyUsageFlags.cRLSign, true),
      await x509.SubjectKeyIdentifierExtension.create(keys.publicKey),
    ],
  });
  return { cert: `${cert.toString('pem')}\n`, key: pemOf(keys.privateKey) };
}

/** Returns a function that issues a server certificate, signed by `ca`, for some host names and IP addresses. */
export async function issuerOf(ca: Credentials): Promise<(names: readonly string[]) => Promise<Credentials>> {
  const caCert = new x509.X509Certificate(ca.cert);
  const caKey = createPrivateKey(ca.key);
  const curve = CURVES[caKey.asymmetricKeyDetails?.namedCurve ?? ''];
  const signingAlgorithm = (curve ?? { name: 'RSASSA-PKCS1-v1_5', hash: 'SHA-256' }) as typeof P256;
  const der = caKey.export({ type: 'pkcs8', format: 'der' });
  const signingKey = await webcrypto.subtle.importKey('pkcs8', der, signingAlgorithm, false, ['sign']);
  const caKeyId = caCert.getExtension(x509.SubjectKeyIdentifierExtension)?.keyId;
  const { publicKey, privateKey } = await newKeys();
  const key = pemOf(privateKey);
  const shared = [
    new x509.BasicConstraintsExtension(false, undefined, true),
    new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true),
    new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth]),
    await x509.SubjectKeyIdentifierExtension.create(publicKey),
    ...(caKeyId ? [new x509.AuthorityKeyIdentifierExtension(caKeyId)] : []),
  ];
  return async (names) => {
    const [first = ''] = names;
    const cert = await x509.X509CertificateGenerator.create({
      serialNumber: newSerial(),
      subject: [{ O: ['Mockport'] }, ...(first.length <= MAX_COMMON_NAME ? [{ CN: [first] }] : [])],
      issuer: caCert.subjectName,
      ...validFor(LEAF_DAYS),
      signingAlgorithm,
      publicKey,
      signingKey,
      extensions: [
        ...shared,
        new x509.SubjectAlternativeNameExtension(
          names.map((value) => ({ type: isIP(value) ? 'ip' : 'dns', value }) as const),
        ),
      ],
    });
    return { cert: cert.toString('pem'), key };
  };
}
