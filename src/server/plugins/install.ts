import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { validatorOf } from '../../lib/schema/check.ts';
import { parsing, ValidationError } from '../../lib/schema/validation-error.ts';
import type { Helper, Helpers } from '../../responses/template/helper.ts';
import { HELPERS } from '../../responses/template/helpers/table.ts';
import type { RuleType } from '../../rules/rule-type.ts';
import { RULE_TYPES, type RuleTypes } from '../../rules/table.ts';
import { StartError } from '../config/start-error.ts';
import { compileHook } from './compile-hook.ts';
import { checkPlugin } from './definition.ts';
import { messageOf, runSync } from './failure.ts';
import type { CompiledHook } from './hooks.ts';
import { ruleTypeOf } from './rule.ts';
import type { Plugin } from './types.ts';
import { plainValue } from './views.ts';

/** The template engine handles these names itself, so a plugin cannot replace them. */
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

/** Loads plugins, and merges their rule types and helpers with the built-in ones. Throws `StartError`. */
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
    inPlugin(typeof source === 'string' ? source : (source?.name ?? `plugins[${index}]`), () => {
      const plugin = checkPlugin(input);
      if (plugins.has(plugin.name)) throw ValidationError.at('/name', 'another plugin has this name; give each once');
      plugins.set(plugin.name, plugin);
      addRules(plugin, rules);
      addHelpers(plugin, helpers);
    });
  }
  // A plugin's name overrides a built-in one, so that a later version can add names without breaking a plugin.
  const ruleTypes = new Map([...RULE_TYPES, ...rules]);
  const hooks = [...plugins.values()].flatMap(({ name, hooks = [] }) =>
    inPlugin(name, () => hooks.map((hook, index) => compileHook(name, hook, `/hooks/${index}`, ruleTypes, channels))),
  );
  return { ruleTypes, helpers: new Map([...HELPERS, ...helpers]), hooks };
}

async function load(file: string): Promise<unknown> {
  if (!existsSync(file))
    throw new StartError(`the plugin ${file} does not exist; give --plugin the path of a JavaScript file`);
  try {
    const exported = (await import(pathToFileURL(file).href)).default;
    // A module that was compiled to CommonJS has its default export one level further down.
    return exported?.__esModule ? exported.default : exported;
  } catch (error) {
    throw new StartError(`the plugin ${file} cannot be loaded: ${messageOf(error)}`, { cause: error });
  }
}

/** Runs `task`, and turns a `ValidationError` into a `StartError` that names the plugin. */
function inPlugin<T>(plugin: string, task: () => T): T {
  try {
    return task();
  } catch (error) {
    if (!(error instanceof ValidationError)) throw error;
    throw new StartError(`the plugin ${plugin} is not valid: ${error.message}`);
  }
}

function assertFree(name: string, taken: ReadonlyMap<string, unknown>, pointer: string): void {
  if (!/^[a-z]\w*$/i.test(name)) throw ValidationError.at(pointer, 'a name is a letter, then letters, digits and "_"');
  if (taken.has(name)) throw ValidationError.at(pointer, 'another plugin has taken this name');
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
    if (RESERVED_HELPERS.includes(name))
      throw ValidationError.at(`/helpers/${name}`, 'this name is reserved; choose another');
    all.set(name, {
      takes: [helper.length, Number.POSITIVE_INFINITY],
      call(values) {
        const result = runSync(plugin, `helper ${name}`, () => helper(...values.map(plainValue)));
        // The result is copied as JSON, so that a date becomes ISO text and a template can reach no live object.
        return typeof result === 'object' ? JSON.parse(JSON.stringify(result)) : result;
      },
    });
  }
}
