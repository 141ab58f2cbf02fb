import type { Server } from 'node:net';
import { LimitError } from '../mocks/store.ts';
import type { Channel } from '../state/channel.ts';
import type { Scope } from '../state/scope.ts';
import { Problem } from './http/problem.ts';
import type { Ports } from './ports.ts';

const MAX_PORTS = 256;

/** Creates the listener that serves one scope of a channel. */
export type ScopeListenerFactory = (channel: Channel, scopeName: string | null) => Server;

/** The ports that each serve one scope, for clients that can be given a host and a port but no path or header. */
export class ScopePorts {
  readonly #ports: Ports;
  readonly #createListener: ScopeListenerFactory;
  readonly #isReplica: boolean;
  readonly #open = new Map<Scope, Promise<number>>();

  constructor(ports: Ports, createListener: ScopeListenerFactory, isReplica: boolean) {
    this.#ports = ports;
    this.#createListener = createListener;
    this.#isReplica = isReplica;
  }

  /** Resolves to the scope's port, which stays open until the scope is reset. A refusal is thrown at once. */
  open(channel: Channel, scope: Scope): Promise<number> {
    const known = this.#open.get(scope);
    if (known) return known;
    if (this.#isReplica) {
      const cure = 'Send the header X-Mock-Scope, or put /scope/{name} in the base URL.';
      throw new Problem(409, `A scope cannot have its own port on replicas, since only one would serve it. ${cure}`);
    }
    if (this.#open.size >= MAX_PORTS)
      throw new LimitError(`${MAX_PORTS} scope ports are open already. Close one with POST /scope/{name}/api/reset.`);
    const opened = this.#listen(channel, scope);
    this.#open.set(scope, opened);
    return opened;
  }

  async #listen(channel: Channel, scope: Scope): Promise<number> {
    const listener = this.#createListener(channel, scope.name);
    let isClosed = false;
    const close = (): void => {
      if (!isClosed) {
        this.#open.delete(scope);
        scope.onClear = undefined;
      }
      isClosed = true;
      this.#ports.close(listener);
    };
    scope.onClear = close;
    try {
      const port = await this.#ports.listen(listener, 0);
      if (isClosed) throw new Problem(409, 'The scope was reset while its port was being opened.');
      return port;
    } catch (error) {
      close();
      throw error;
    }
  }
}
