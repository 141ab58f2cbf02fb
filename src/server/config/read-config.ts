import { parseArgs } from 'node:util';
import { quote } from '../../lib/text/quote.ts';
import { likelyIntendedName } from '../../lib/text/similarity.ts';
import { type Config, FLAGS, type Flag, flagName, PORT_FLAGS, variableName } from './flags.ts';
import { StartError } from './start-error.ts';
import { ON_OR_OFF } from './values.ts';

const flags: [key: string, flag: Flag<unknown>][] = Object.entries(FLAGS);
const names = flags.map(([key]) => flagName(key));
const switches = flags.filter(([, flag]) => !flag.placeholder).map(([key]) => `--${flagName(key)}`);

function throwUnknownFlag(written: string, name: string): never {
  const near = likelyIntendedName(name, ['port'])
    ? 'base-port'
    : likelyIntendedName(name, [...names, 'help', 'version']);
  throw new StartError(`unknown flag ${written}; ${near ? `did you mean --${near}?` : 'see mockport --help'}`);
}

/** Returns the values given for each flag, by the flag's name. Positional arguments are under the empty name. */
function readArguments(written: string[]): Map<string, string[]> {
  const args = written.map((arg, index) =>
    switches.includes(arg) && !ON_OR_OFF.test(written[index + 1] ?? '') ? `${arg}=true` : arg,
  );
  const options = Object.fromEntries(names.map((name) => [name, { type: 'string' as const }]));
  const given = new Map<string, string[]>();
  for (const token of parseArgs({ args, options, strict: false, tokens: true }).tokens) {
    if (token.kind === 'positional') given.set('', [...(given.get('') ?? []), token.value]);
    if (token.kind !== 'option') continue;
    const { name, rawName, value, inlineValue } = token;
    if (!names.includes(name)) throwUnknownFlag(rawName, name);
    if (value === undefined || (!inlineValue && value.startsWith('--')))
      throw new StartError(`${rawName} needs a value`);
    given.set(name, [...(given.get(name) ?? []), value]);
  }
  return given;
}

/** Kubernetes gives a pod MOCKPORT_TLS_PORT=tcp://… if a service is named mockport-tls. That is not a setting. */
const SERVICE_LINK = /^(?:tcp|udp|sctp):\/\//;

/** Reads a flag's environment variable. An empty variable counts as unset. */
function variableOf(key: string, env: NodeJS.ProcessEnv): string | undefined {
  const text = env[variableName(key)]?.trim() || undefined;
  return key.endsWith('Port') && SERVICE_LINK.test(text ?? '') ? undefined : text;
}

/** Parses flags, environment variables and positional paths. A flag overrides its variable. */
export function readCommandLine(args: string[], env: NodeJS.ProcessEnv): { config: Config; paths: string[] } {
  const given = readArguments(args);
  const config = configFrom((key, { repeatable }) => {
    const texts = given.get(flagName(key));
    if (!texts) return { source: variableName(key), text: variableOf(key, env) };
    return { source: `--${flagName(key)}`, text: repeatable ? texts.join() : texts.at(-1) };
  });
  return { config, paths: given.get('') ?? [] };
}

export function readConfig(args: string[], env: NodeJS.ProcessEnv): Config {
  const { config, paths } = readCommandLine(args, env);
  if (paths[0] !== undefined) throw new StartError(`unexpected argument ${quote(paths[0])}; see mockport --help`);
  return config;
}

/** Parses the options of `startServer` as if they were flags, so that the two never behave differently. */
export function configFromOptions(options: Partial<Record<keyof Config, unknown>>): Config {
  const known = [...Object.keys(FLAGS).filter((key) => key !== 'plugin'), 'plugins'];
  const unknownKey = Object.keys(options).find((key) => !known.includes(key));
  if (unknownKey !== undefined) {
    const near = unknownKey === 'port' ? 'basePort' : likelyIntendedName(unknownKey, known);
    throw new StartError(
      `unknown option ${quote(unknownKey)}; ${near ? `did you mean "${near}"?` : `the options are ${known.join(', ')}`}`,
    );
  }
  return configFrom((key) => ({ source: `the option ${key}`, text: options[key as keyof Config]?.toString() }));
}

function configFrom(find: (key: string, flag: Flag<unknown>) => { source: string; text: string | undefined }): Config {
  const entries = flags.map(([key, flag]) => {
    const { source, text = flag.default } = find(key, flag);
    try {
      return [key, text === undefined ? undefined : flag.read(text)];
    } catch (error) {
      throw new StartError(`${source} ${(error as Error).message}${flag.secret ? '' : `; got ${quote(text ?? '')}`}`);
    }
  });
  const config = Object.fromEntries(entries) as Config;
  assertPortsFit(config);
  return config;
}

function assertPortsFit(config: Config): void {
  const count = config.channels.length;
  // Port 0 asks for any free ports, so it has no range to check.
  const ranges = PORT_FLAGS.flatMap((key) => (config[key] ? { flag: `--${flagName(key)}`, first: config[key] } : []));
  for (const { flag, first } of ranges) {
    if (first + count - 1 > 65535)
      throw new StartError(`${count} channels from port ${first} pass 65535; lower ${flag}`);
    const other = ranges.find((range) => range.flag !== flag && Math.abs(range.first - first) < count);
    if (other) throw new StartError(`the ports of ${flag} and ${other.flag} overlap; set them ${count} or more apart`);
  }
}
