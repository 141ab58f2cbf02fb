import { createSecureContext, type SecureContext } from 'node:tls';
import { untilItWorks } from '../../lazy.ts';
import type { Credentials } from './certificates.ts';

const MAX_CONTEXTS = 500;

/** Signs a certificate for whichever host a client asks for. Nothing is loaded or made until one does. */
export class Authority {
  readonly #ca: () => Promise<Credentials>;
  readonly #issuer = untilItWorks(async () => (await import('./certificates.ts')).issuerOf(await this.#ca()));
  /** The least recently used first. */
  readonly #contexts = new Map<string, Promise<SecureContext>>();

  /** `agreeOn` gives the CA to use in place of the one that was made here. */
  constructor(given: Credentials | undefined, agreeOn = async (made: Credentials): Promise<Credentials> => made) {
    this.#ca = untilItWorks(async () => given ?? agreeOn(await (await import('./certificates.ts')).createCa()));
  }

  /** The CA's certificate, as PEM. */
  async certificate(): Promise<string> {
    return (await this.#ca()).cert;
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

  async #createContext(names: readonly string[]): Promise<SecureContext> {
    const { cert, key } = await (await this.#issuer())(names);
    const ca = await this.certificate();
    // The CA goes along, since it may be an intermediate. Naming it as `ca` also spares loading the system's.
    return createSecureContext({ cert: `${cert}\n${ca}`, key, ca });
  }
}
