import { createSecureContext, type SecureContext } from 'node:tls';
import { lazyWithRetry } from '../../lib/lazy.ts';
import type { Credentials } from './certificates.ts';

const MAX_CONTEXTS = 500;

/** Returns the CA that replicas share, from `create` if there is none yet. Calls `onReplaced` if that CA changes. */
export type CaSource = (create: () => Promise<Credentials>, onReplaced: () => void) => Promise<Credentials>;

/** A CA and the function that issues its certificates. Each is created on first use. */
interface Signer {
  ca(): Promise<Credentials>;
  issuer(): Promise<(names: readonly string[]) => Promise<Credentials>>;
}

const createCa = async (): Promise<Credentials> => (await import('./certificates.ts')).createCa();

/** Signs a certificate for whichever host a client asks for. Nothing is loaded or generated until it is needed. */
export class CertificateAuthority {
  readonly #findCa: () => Promise<Credentials>;
  #signer = this.#newSigner();
  /** A cache of TLS contexts by host names, with the least recently used first. */
  readonly #contexts = new Map<string, Promise<SecureContext>>();

  /** If no CA is `given`, a replica gets the shared one from `source`, and a single server generates one. */
  constructor(given: Credentials | undefined, source: CaSource = (create) => create()) {
    const startOver = (): void => {
      this.#signer = this.#newSigner();
      this.#contexts.clear();
    };
    this.#findCa = async () => given ?? source(createCa, startOver);
  }

  /** Returns the CA's certificate and the chain above it, as PEM. */
  async certificate(): Promise<string> {
    return (await this.#signer.ca()).cert;
  }

  /** Returns a TLS context whose certificate is valid for these host names and IP addresses. */
  contextFor(names: readonly string[]): Promise<SecureContext> {
    const key = names.join(' ');
    const context = this.#contexts.get(key) ?? this.#createContext(names);
    context.catch(() => this.#contexts.delete(key));
    this.#contexts.delete(key);
    this.#contexts.set(key, context);
    if (this.#contexts.size > MAX_CONTEXTS) this.#contexts.delete(this.#contexts.keys().next().value as string);
    return context;
  }

  #newSigner(): Signer {
    const ca = lazyWithRetry(() => this.#findCa());
    return { ca, issuer: lazyWithRetry(async () => (await import('./certificates.ts')).issuerOf(await ca())) };
  }

  async #createContext(names: readonly string[]): Promise<SecureContext> {
    const { ca, issuer } = this.#signer;
    const { cert, key } = await (await issuer())(names);
    const chain = (await ca()).cert;
    // The CA's chain is sent too, since the CA may be an intermediate. Setting `ca` avoids loading the system's CAs.
    return createSecureContext({ cert: `${cert}\n${chain}`, key, ca: chain });
  }
}
