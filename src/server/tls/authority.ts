import { createSecureContext, type SecureContext } from 'node:tls';
import { untilItWorks } from '../../lib/lazy.ts';
import type { Credentials } from './certificates.ts';

const MAX_CONTEXTS = 500;

/** Gives the CA of a group of replicas, from `create` if it has none. It calls `onReplaced` if the group takes another. */
export type CaSource = (create: () => Promise<Credentials>, onReplaced: () => void) => Promise<Credentials>;

/** A CA and the way to sign with it, each made on first use. */
interface Signer {
  ca(): Promise<Credentials>;
  issuer(): Promise<(names: readonly string[]) => Promise<Credentials>>;
}

const createCa = async (): Promise<Credentials> => (await import('./certificates.ts')).createCa();

/** Signs a certificate for whichever host a client asks for. Nothing is loaded or made until one does. */
export class Authority {
  readonly #findCa: () => Promise<Credentials>;
  #signer = this.#newSigner();
  /** The least recently used first. */
  readonly #contexts = new Map<string, Promise<SecureContext>>();

  /** Without a given CA, a replica gets its own from `source`, and a single server makes one. */
  constructor(given: Credentials | undefined, source: CaSource = (create) => create()) {
    const startOver = (): void => {
      this.#signer = this.#newSigner();
      this.#contexts.clear();
    };
    this.#findCa = async () => given ?? source(createCa, startOver);
  }

  /** The CA's certificate and those above it, as PEM. */
  async certificate(): Promise<string> {
    return (await this.#signer.ca()).cert;
  }

  /** `names` are host names and IP addresses. */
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
    const ca = untilItWorks(() => this.#findCa());
    return { ca, issuer: untilItWorks(async () => (await import('./certificates.ts')).issuerOf(await ca())) };
  }

  async #createContext(names: readonly string[]): Promise<SecureContext> {
    const { ca, issuer } = this.#signer;
    const { cert, key } = await (await issuer())(names);
    const chain = (await ca()).cert;
    // The CA's chain goes along, since it may be an intermediate. Naming it as `ca` also spares loading the system's.
    return createSecureContext({ cert: `${cert}\n${chain}`, key, ca: chain });
  }
}
