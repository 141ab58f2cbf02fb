import { once } from 'node:events';
import { type AddressInfo, isIPv6, type Server, type Socket } from 'node:net';
import type { Logger } from 'pino';
import { flagName, variableName } from './config/flags.ts';
import { StartError } from './config/start-error.ts';

/** The ports that the server listens on, and their connections. */
export class Ports {
  /** The address that the ports are bound to. It is empty until the first port is open. */
  #address = '';
  readonly #host: string;
  readonly #log: Logger;
  /** The open connections of each server. */
  readonly #sockets = new Map<Server, Set<Socket>>();

  constructor(host: string, log: Logger) {
    this.#host = host;
    this.#log = log;
  }

  get isLoopback(): boolean {
    return /^(?:::ffff:)?127\.|^::1$/.test(this.#address);
  }

  /** Listens, and resolves to the port. Rejects with a `StartError` that names `flag`, which chose the port. */
  async open(server: Server, wanted: number, channel: string, flag: string): Promise<number> {
    try {
      return await this.listen(server, wanted);
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      const cure = `choose another with --${flagName(flag)} or ${variableName(flag)}`;
      const which = `port ${wanted}, for channel ${channel},`;
      if (code === 'EADDRINUSE') throw new StartError(`${which} is already in use; free it, or ${cure}`);
      if (code === 'EACCES') throw new StartError(`${which} needs privileges; ${cure}`);
      throw new StartError(
        `cannot listen on ${this.#host} (${message}); give --host an address of this machine, such as 0.0.0.0`,
      );
    }
  }

  /** Listens on the port, or on a free one for 0, and resolves to its number. */
  async listen(server: Server, wanted: number): Promise<number> {
    const sockets = new Set<Socket>();
    server.on('connection', (socket) => sockets.add(socket.once('close', () => sockets.delete(socket))));
    await once(server.listen({ port: wanted, host: this.#host, backlog: 8192 }), 'listening');
    server.on('error', (err) => this.#log.error({ err }, 'a connection could not be accepted'));
    this.#sockets.set(server, sockets);
    const { address, port } = server.address() as AddressInfo;
    this.#address = address;
    return port;
  }

  /** Closes one port and its connections, if it is open. */
  close(server: Server): void {
    const sockets = this.#sockets.get(server);
    if (!sockets) return;
    this.#sockets.delete(server);
    server.close();
    for (const socket of sockets) socket.destroy();
  }

  /** Returns the URL by which a client on this machine reaches a port. */
  urlOf(scheme: string, port: number): string {
    const address = this.#address === '0.0.0.0' || this.#address === '::' ? '127.0.0.1' : this.#address;
    return `${scheme}://${isIPv6(address) ? `[${address}]` : address}:${port}`;
  }

  /** Stops accepting connections, and resolves when the last open one has ended. */
  async stopListening(): Promise<void> {
    await Promise.all(Array.from(this.#sockets.keys(), (server) => new Promise((resolve) => server.close(resolve))));
  }

  closeConnections(): void {
    for (const sockets of this.#sockets.values()) for (const socket of sockets) socket.destroy();
  }
}
