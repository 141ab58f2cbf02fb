import type { BuiltInRule } from './generated.ts';

/** To type a plugin's rules, add each rule's name and fields to this with `declare module 'mockport/client'`. */
// biome-ignore lint/suspicious/noEmptyInterface: users add to it by declaration merging
export interface PluginRules {}

export type Rule = BuiltInRule | { [Type in keyof PluginRules]: { type: Type } & PluginRules[Type] }[keyof PluginRules];
