import {
  asInteger,
  asString,
  type Block,
  type HelperCall,
  renderBlock,
  renderElse,
  scopeFor,
  textOf,
  type WireMockHelper,
} from '../helper.ts';
import { TemplateScope } from '../scope.ts';
import { isAbsent, isFalsy, isMap, itemsOf } from '../values.ts';

const flag = (name: string, isOn: boolean): string => (isOn ? name : '');

function each(call: HelperCall): string {
  const { value, hash, scope } = call;
  const items = itemsOf(value);
  const base = items ? asInteger(hash.base ?? 0) : 0;
  const entries =
    items?.map((item, index) => [index + base, item] as const) ?? (isMap(value) ? Object.entries(value) : []);
  if (entries.length === 0) return renderElse(call);
  const texts = entries.map(([key, item], position) => {
    const index = position + base;
    const extras = {
      '@key': key,
      '@index': index,
      '@first': flag('first', position === 0),
      '@last': flag('last', position === entries.length - 1),
      ...(items && {
        '@odd': flag('odd', index % 2 !== 0),
        '@even': flag('even', index % 2 === 0),
        '@index_1': index + 1,
      }),
    };
    return renderBlock(call, new TemplateScope(item, scope, extras), [item, key]);
  });
  return texts.join('');
}

const onlyIf = (call: HelperCall, holds: boolean): string => (holds ? renderBlock(call) : renderElse(call));
const within = (call: HelperCall): string =>
  isFalsy(call.value) ? renderElse(call) : renderBlock(call, scopeFor(call, call.value));

/** Renders a section, which is a block named after a value rather than a helper. */
export function section(call: HelperCall, isInverted: boolean): string {
  const { value } = call;
  if (isInverted || typeof value === 'boolean') return onlyIf(call, isFalsy(value) === isInverted);
  return itemsOf(value) ? each(call) : within(call);
}

// Partials are stored with the variables, under bracketed names that no path can refer to.

function definePartial({ value, scope, block }: HelperCall): undefined {
  scope.variables.set(`[${asString(value)}]`, block);
}

function renderPartial(call: HelperCall): string {
  const { value, params, hash, scope, block } = call;
  const partial = (scope.variables.get(`[${textOf(value)}]`) as Block | undefined) ?? block;
  if (!partial) throw new Error(`the partial "${textOf(value)}" is not defined in this template`);
  return partial.render(new TemplateScope(params[0] ?? scope.model, scope, hash));
}

export const BLOCK_HELPERS: Record<string, WireMockHelper> = {
  each,
  if: (call) => onlyIf(call, !isFalsy(call.value)),
  unless: (call) => onlyIf(call, isFalsy(call.value)),
  with: within,
  lookup({ value, params, scope }) {
    if (isAbsent(value) || params.length === 0) return value;
    return new TemplateScope(value, scope).get(textOf(params[0])) ?? value;
  },
  assign: (call) => void call.scope.variables.set(asString(call.value), renderBlock(call).trim()),
  val({ value, hash, scope }) {
    const result = value ?? hash.or ?? hash.default;
    return isAbsent(hash.assign) ? result : void scope.variables.set(asString(hash.assign), result);
  },
  log: () => undefined,
  '*inline': definePartial,
  '>': renderPartial,
  partial: definePartial,
  block: (call) =>
    renderPartial({ ...call, block: call.block ?? { render: () => '', renderElse: () => '', params: [] } }),
};
