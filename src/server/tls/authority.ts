import { createSecureContext, type SecureContext } from 'node:tls';
import { untilItWorks } from '../../lazy.ts';
import type { Credentials } from './certificates.ts';

const MAX_CONTEXTS = 500;

/** Gives the CA to use, and calls `create` if there is none yet. */
export type CaSource = (create: () => Promise<Credentials>) => Promise<Credentials>;

/** The CA in use, and what it has signed. */
interface Signer {
  ca: Credentials;
  issuer: () => Promise<(names: readonly string[]) => Promise<Credentials>>;
  /** The least recently used first. */
  contexts: Map<string, Promise<SecureContext>>;
}

const createCa = async (): Promise<Credentials> => (await import('./certificates.ts')).createCa();

/** Signs a certificate for whichever host a client asks for. Nothing is loaded or made until one does. */
export class Authority {
  readonly #ca: () => Promise<Credentials>;
  #signer: Signer | undefined;

  /** Without a given CA, replicas get theirs from `shared`, and a single server makes its own. */
  constructor(given: Credentials | undefined, shared: CaSource | undefined) {
    this.#ca = given ? async () => given : shared ? () => shared(createCa) : untilItWorks(createCa);
  }

  /** The CA's certificate and those above it, as PEM. */
  async certificate(): Promise<string> {
    return (await this.#ca()).cert;
  }

  /** `names` are host names and IP addresses. */
  async contextFor(names: readonly string[]): Promise<SecureContext> {
    const signer = this.#signerOf(await this.#ca());
    const { contexts } = signer;
    const key = names.join(' ');
    const context = contexts.get(key) ?? createContext(signer, names);
    context.catch(() => contexts.delete(key));
    contexts.delete(key);
    contexts.set(key, context);
    if (contexts.size > MAX_CONTEXTS) contexts.delete(contexts.keys().next().value as string);
    return context;
  }

  /** A replica changes its CA if it finds that the group has an older one. */
  #signerOf(ca: Credentials): Signer {
    if (this.#signer?.ca.cert !== ca.cert) {
      const issuer = untilItWorks(async () => (await import('./certificates.ts')).issuerOf(ca));
      this.#signer = { ca, issuer, contexts: new Map() };
    }
    return this.#signer;
  }
}

async function createContext({ ca, issuer }: Signer, names: readonly string[]): Promise<SecureContext> {
  const { cert, key } = await (await issuer())(names);
  // The CA's chain goes along, since it may be an intermediate. Naming it as `ca` also spares loading the system's.
  return createSecureContext({ cert: `${cert}\n${ca.cert}`, key, ca: ca.cert });
}
