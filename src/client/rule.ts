import type { BuiltInRule } from './generated.ts';

/** Add your plugins' rule types to this, by their names, with `declare module 'mockport/client'`. */
// biome-ignore lint/suspicious/noEmptyInterface: it is there to be added to
export interface PluginRules {}

export type Rule = BuiltInRule | { [Type in keyof PluginRules]: { type: Type } & PluginRules[Type] }[keyof PluginRules];
