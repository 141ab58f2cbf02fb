import { join } from 'node:path';
import { clearInterval, setInterval } from 'node:timers';
import type { Logger } from 'pino';
import type { Settings } from '../mocks/settings.ts';
import { Forwarder } from '../outbound/forward/forwarder.ts';
import { Outbound } from '../outbound/outbound.ts';
import { RecordingFolder } from '../outbound/recording/folder.ts';
import { Recorder } from '../outbound/recording/recorder.ts';
import { parseHttpUrl } from '../request/address.ts';
import { Channel, SWEEP_MS } from '../state/channel.ts';
import { type Config, PORT_FLAGS } from './config/flags.ts';
import { StartError } from './config/start-error.ts';
import type { ChannelAddress, ServerContext } from './context.ts';
import { createControlPlane } from './control/control-plane.ts';
import { type ChannelRuntime, LISTENERS, scopeListener } from './listeners.ts';
import { rateLimited } from './log.ts';
import type { PipelineContext } from './pipeline/exchange.ts';
import { createPipeline, type Pipeline } from './pipeline/pipeline.ts';
import { Hooks } from './plugins/hooks.ts';
import { installPlugins } from './plugins/install.ts';
import type { Plugin } from './plugins/types.ts';
import { Ports } from './ports.ts';
import { ScopePorts } from './scope-ports.ts';
import { CertificateAuthority } from './tls/authority.ts';
import { readCa, readClientCertificate } from './tls/pem-files.ts';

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
  const replica =
    config.redisUrl === undefined ? undefined : new (await import('../state/redis/replica.ts')).Replica(config, log);
  const outbound = outboundOf(config, replica?.viaName);
  const authority = new CertificateAuthority(readCa(config), replica?.ca.get.bind(replica.ca));
  const ports = new Ports(config.host, log);
  const pipelines = new Map<Channel, Pipeline>();
  const scopePorts = new ScopePorts(
    ports,
    (channel, scopeName) => scopeListener(pipelines.get(channel) as Pipeline, scopeName),
    replica !== undefined,
  );
  const serverContext: ServerContext = { config, channels: [], isOnLoopback: true, outbound, scopePorts, authority };
  const control = await createControlPlane(serverContext, log);
  const { journalSize, seed, maxBody } = config;
  const compileOptions = { ...extensions, filesRoot: config.files, maxBody, whyForbidden: outbound.whyForbidden };
  const settings = settingsOf(config);
  const contexts = config.channels.map((name): PipelineContext => {
    const channel = new Channel(name, { settings, journalSize, seed, compileOptions });
    const recorder = new Recorder(channel, recordingFolderOf(config, name));
    const channelHooks = Hooks.of(name, hooks);
    const channelLog = log.child({ channel: name });
    replica?.share(channel);
    return {
      channel,
      hooks: channelHooks,
      outbound,
      forwarder: new Forwarder({ outbound, recorder, maxBody }),
      streamsUploads: outbound.allowsAny && !channelHooks && !replica,
      maxBody,
      log: channelLog,
      logsMatches: log.isLevelEnabled('debug'),
      warn: rateLimited(channelLog),
      isStopping: false,
    };
  });
  const sweeper = setInterval(() => {
    for (const { channel } of contexts) channel.state.sweep();
  }, SWEEP_MS).unref();
  const watchers: (() => void)[] = [];

  const close = async (): Promise<void> => {
    for (const stop of watchers) stop();
    clearInterval(sweeper);
    const closed = ports.stopListening();
    for (const context of contexts) context.isStopping = true;
    if (replica) await replica.finishWork();
    ports.closeConnections();
    for (const { channel } of contexts) channel.close();
    await Promise.all([closed, outbound.close()]);
    await replica?.close();
  };
  try {
    // Mock files load before any port opens, so that no request finds them missing.
    if (config.mocks) {
      const { loadMockFiles } = await import('./mock-files.ts');
      for (const { channel, log } of contexts) watchers.push(loadMockFiles(channel, config, log));
    }
    await replica?.start().catch(({ message }: Error) => Promise.reject(new StartError(message)));
    for (const [index, context] of contexts.entries()) {
      const runtime = {
        channel: context.channel,
        pipeline: createPipeline(context),
        control,
        authority,
        warn: rateLimited(context.log),
      };
      pipelines.set(runtime.channel, runtime.pipeline);
      serverContext.channels.push(await openChannel(runtime, index, config, ports));
      serverContext.isOnLoopback = ports.isLoopback;
    }
  } catch (error) {
    await close();
    throw error;
  }
  return { channels: serverContext.channels, close };
}

async function openChannel(
  runtime: ChannelRuntime,
  index: number,
  config: Config,
  ports: Ports,
): Promise<ChannelAddress> {
  const { name } = runtime.channel;
  const opened: (number | undefined)[] = [];
  for (const flag of PORT_FLAGS) {
    const first = config[flag];
    opened.push(
      first === undefined ? undefined : await ports.open(LISTENERS[flag](runtime), first && first + index, name, flag),
    );
  }
  const [port = 0, directPort, tlsPort] = opened;
  return {
    name,
    port,
    url: ports.urlOf('http', port),
    ...(directPort && { directPort, directUrl: ports.urlOf('http', directPort) }),
    ...(tlsPort && { tlsPort, tlsUrl: ports.urlOf('https', tlsPort) }),
  };
}

/** Returns the settings that the flags give. Optional settings that are not in use are left out. */
function settingsOf(config: Config): Settings {
  const { unmatchedStatus, cors, mode, forwardTo = null, recordKeep, recordRedact, recordIgnore } = config;
  const optional = {
    recordKeep,
    recordRedact,
    recordIgnore,
    recordHeaders: config.recordHeader,
    rewriteUrls: config.rewriteUrls,
  };
  return {
    unmatchedStatus,
    cors,
    mode,
    forwardTo,
    ...Object.fromEntries(Object.entries(optional).filter(([, value]) => value)),
  };
}

function outboundOf(config: Config, viaName: string | undefined): Outbound {
  const { allowForward = [], forwardTo, forwardProxy: proxy } = config;
  const own = forwardTo === undefined ? undefined : parseHttpUrl(forwardTo);
  const allowed = own ? [...allowForward, { name: own.hostname, port: own.port }] : allowForward;
  return new Outbound(allowed, { proxy, clientCertificate: readClientCertificate(config) }, viaName);
}

/** If there are several channels, each records to a subfolder of its own. */
function recordingFolderOf({ recordTo, channels }: Config, channel: string): RecordingFolder | undefined {
  if (recordTo === undefined) return undefined;
  const path = channels.length > 1 ? join(recordTo, channel) : recordTo;
  try {
    return new RecordingFolder(path);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new StartError(`--record-to must be a folder that can be written to, and ${path} is not (${code})`);
  }
}
