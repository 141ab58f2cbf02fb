import { once } from 'node:events';
import type { Server } from 'node:http';
import { type AddressInfo, isIPv6, type Socket } from 'node:net';
import { clearInterval, setInterval } from 'node:timers';
import type { Logger } from 'pino';
import type { Config } from '../config/flags.ts';
import { StartError } from '../config/read-config.ts';
import { Channel, SWEEP_MS } from '../mocks/channel.ts';
import { Hooks } from '../plugins/hooks.ts';
import { installPlugins } from '../plugins/install.ts';
import type { Plugin } from '../plugins/types.ts';
import { createControlPlane } from './control/control-plane.ts';
import type { ChannelAddress, Site } from './control/route.ts';
import { DataPlane } from './data/data-plane.ts';
import { scopePrefixOf, targetOf } from './data/target.ts';
import { createListener, notAProxy } from './http/listener.ts';
import { sendProblem } from './http/problem.ts';

export interface RunningServer {
  channels: ChannelAddress[];
  /** Closes every port and every connection. */
  close(): Promise<void>;
}

/** Starts every channel. If one port cannot be bound, none stays open. */
export async function listen(
  config: Config,
  log: Logger,
  plugins: readonly (Plugin | string)[] = config.plugin ?? [],
): Promise<RunningServer> {
  const { hooks, ...extensions } = await installPlugins(plugins, config.channels);
  const site: Site = { config, channels: [], isOnLoopback: true };
  const control = await createControlPlane(site, log);
  const { unmatchedStatus, cors, journalSize, seed } = config;
  const toolkit = { ...extensions, filesRoot: config.files, maxBody: config.maxBody };
  const channels = config.channels.map(
    (name) => new Channel(name, { settings: { unmatchedStatus, cors }, journalSize, seed, toolkit }),
  );
  const sweeper = setInterval(() => {
    for (const channel of channels) channel.sweep();
  }, SWEEP_MS).unref();
  const listeners: Server[] = [];
  const sockets = new Set<Socket>();

  const close = async (): Promise<void> => {
    clearInterval(sweeper);
    const closed = listeners.map((listener) => new Promise((resolve) => listener.close(resolve)));
    for (const socket of sockets) socket.destroy();
    await Promise.all(closed);
  };

  for (const [index, channel] of channels.entries()) {
    const { name } = channel;
    const data = new DataPlane(channel, Hooks.of(name, hooks), config.maxBody, log);
    const listener = createListener((request, response, method) => {
      const url = request.url as string;
      const prefix = scopePrefixOf(url);
      const target = targetOf(url, prefix);
      if (target) data.handle(request, response, method, target);
      else if (url.startsWith('/')) control(request, response, channel, prefix);
      else sendProblem(request, response, notAProxy());
    });
    listener.on('connection', (socket) => sockets.add(socket.once('close', () => sockets.delete(socket))));

    const wanted = config.basePort === 0 ? 0 : config.basePort + index;
    try {
      await once(listener.listen({ port: wanted, host: config.host, backlog: 8192 }), 'listening');
    } catch (error) {
      await close();
      throw new StartError(whyNotListening(error as NodeJS.ErrnoException, config.host, wanted, name));
    }
    listeners.push(listener.on('error', (err) => log.error({ err }, 'a connection could not be accepted')));
    const { address, port } = listener.address() as AddressInfo;
    site.isOnLoopback = /^(?:::ffff:)?127\.|^::1$/.test(address);
    site.channels.push({ name, port, url: `http://${reachable(address)}:${port}` });
  }
  return { channels: site.channels, close };
}

function reachable(address: string): string {
  if (address === '0.0.0.0' || address === '::') return '127.0.0.1';
  return isIPv6(address) ? `[${address}]` : address;
}

function whyNotListening({ code, message }: NodeJS.ErrnoException, host: string, port: number, name: string): string {
  const cure = 'choose another with --base-port or BASE_PORT';
  if (code === 'EADDRINUSE') return `port ${port}, for channel ${name}, is already in use; free it, or ${cure}`;
  if (code === 'EACCES') return `port ${port}, for channel ${name}, needs privileges; ${cure}`;
  return `cannot listen on ${host} (${message}); give --host an address of this machine, such as 0.0.0.0`;
}
