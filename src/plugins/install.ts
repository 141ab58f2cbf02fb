import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { StartError } from '../config/read-config.ts';
import type { Json } from '../json/value.ts';
import type { Helper, Helpers } from '../responses/template/helper.ts';
import { HELPERS } from '../responses/template/helpers/table.ts';
import { alternativesOf, Branch } from '../rules/branch.ts';
import { compileRule, emptyNotes } from '../rules/compile.ts';
import type { RuleType } from '../rules/rule-type.ts';
import { RULE_TYPES, type RuleTypes } from '../rules/table.ts';
import { validatorOf } from '../schema/check.ts';
import { Invalid, parsing } from '../schema/invalid.ts';
import { quote } from '../text/quote.ts';
import { checkPlugin } from './definition.ts';
import { messageOf, runNow } from './failure.ts';
import type { CompiledHook } from './hooks.ts';
import { ruleTypeOf } from './rule.ts';
import type { Hook, Plugin, ResponseHook } from './types.ts';
import { plainValue } from './views.ts';

/** The template engine gives these their meaning itself. */
const RESERVED_HELPERS = [
  'if',
  'unless',
  'each',
  'with',
  'lookup',
  'log',
  'typed',
  'request',
  'helperMissing',
  'blockHelperMissing',
];

export interface Extensions {
  ruleTypes: RuleTypes;
  helpers: Helpers;
  hooks: CompiledHook[];
}

/** Adds plugins, or the files that export them, to what is built in. Throws `StartError`. */
export async function installPlugins(
  sources: readonly (Plugin | string)[],
  channels: readonly string[],
): Promise<Extensions> {
  if (!Array.isArray(sources)) throw new StartError('the option plugins must be a list');
  const rules = new Map<string, RuleType>();
  const helpers = new Map<string, Helper>();
  const plugins = new Map<string, Plugin>();
  for (const [index, source] of sources.entries()) {
    const input = typeof source === 'string' ? await load(source) : source;
    within(typeof source === 'string' ? source : (source?.name ?? `plugins[${index}]`), () => {
      const plugin = checkPlugin(input);
      if (plugins.has(plugin.name)) throw Invalid.at('/name', 'another plugin has this name; give each once');
      plugins.set(plugin.name, plugin);
      addRules(plugin, rules);
      addHelpers(plugin, helpers);
    });
  }
  // A plugin's name beats a built-in one, so that a later version can add names without breaking a plugin.
  const ruleTypes = new Map([...RULE_TYPES, ...rules]);
  const hooks = [...plugins.values()].flatMap(({ name, hooks = [] }) =>
    within(name, () => hooks.map((hook, index) => compileHook(name, hook, `/hooks/${index}`, ruleTypes, channels))),
  );
  return { ruleTypes, helpers: new Map([...HELPERS, ...helpers]), hooks };
}

async function load(file: string): Promise<unknown> {
  if (!existsSync(file))
    throw new StartError(`the plugin ${file} does not exist; give --plugin the path of a JavaScript file`);
  try {
    return (await import(pathToFileURL(file).href)).default;
  } catch (error) {
    throw new StartError(`the plugin ${file} cannot be loaded: ${messageOf(error)}`, { cause: error });
  }
}

function within<T>(plugin: string, task: () => T): T {
  try {
    return task();
  } catch (error) {
    throw error instanceof Invalid ? new StartError(`the plugin ${plugin} is not valid: ${error.message}`) : error;
  }
}

function assertFree(name: string, taken: ReadonlyMap<string, unknown>, pointer: string): void {
  if (!/^[a-z]\w*$/i.test(name)) throw Invalid.at(pointer, 'a name is a letter, then letters, digits and "_"');
  if (taken.has(name)) throw Invalid.at(pointer, 'another plugin has taken this name');
}

function addRules({ name: plugin, rules = {} }: Plugin, all: Map<string, RuleType>): void {
  for (const [name, rule] of Object.entries(rules)) {
    assertFree(name, all, `/rules/${name}`);
    parsing(`/rules/${name}/schema`, 'not a usable JSON Schema', () => {
      const type = ruleTypeOf(plugin, name, rule);
      validatorOf(type.schema);
      all.set(name, type);
    });
  }
}

function addHelpers({ name: plugin, helpers = {} }: Plugin, all: Map<string, Helper>): void {
  for (const [name, helper] of Object.entries(helpers)) {
    assertFree(name, all, `/helpers/${name}`);
    if (RESERVED_HELPERS.includes(name)) throw Invalid.at(`/helpers/${name}`, 'this name is reserved; choose another');
    all.set(name, {
      takes: [helper.length, Number.POSITIVE_INFINITY],
      call(values) {
        const result = runNow(plugin, `helper ${name}`, () => helper(...values.map(plainValue)));
        // So that a date reads as it does in JSON, and a template can reach nothing through the result.
        return typeof result === 'object' ? JSON.parse(JSON.stringify(result)) : result;
      },
    });
  }
}

function compileHook(
  plugin: string,
  hook: Hook,
  pointer: string,
  ruleTypes: RuleTypes,
  channels: readonly string[],
): CompiledHook {
  const { phase, priority = 0, channel, when, status } = hook as ResponseHook;
  if (channel !== undefined && !channels.includes(channel)) {
    throw Invalid.at(`${pointer}/channel`, `there is no channel ${quote(channel)}; they are ${channels.join(', ')}`);
  }
  if (status !== undefined && phase !== 'response')
    throw Invalid.at(`${pointer}/status`, 'only a response hook has a status');
  const notes = emptyNotes();
  const condition = when && compileRule(when as Json, `${pointer}/when`, notes, ruleTypes);
  if (notes.warnings.length > 0) throw new Invalid(notes.warnings);
  const branches =
    condition &&
    parsing(`${pointer}/when`, 'it has too many paths', () =>
      alternativesOf([condition]).map((one) => new Branch(one)),
    );
  const run = (context: unknown): unknown => hook.run(context as never);
  return { plugin, phase, priority, channel, branches, statuses: rangeOf(status, `${pointer}/status`), run };
}

function rangeOf(status: ResponseHook['status'], pointer: string): readonly [number, number] {
  if (status === undefined) return [0, Number.POSITIVE_INFINITY];
  if (Array.isArray(status) && status.length === 2 && status[0] <= status[1]) return status;
  if (!/^\d(?:\d\d|xx)$/.test(String(status)))
    throw Invalid.at(pointer, 'must be a status, a class such as "5xx", or [least, most]');
  return [Number(String(status).replace('xx', '00')), Number(String(status).replace('xx', '99'))];
}
