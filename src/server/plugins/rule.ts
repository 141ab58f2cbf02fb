import { type TProperties, Type } from '@sinclair/typebox';
import { clip } from '../../lib/text/quote.ts';
import type { MockRequest, Params } from '../../request/request.ts';
import { COST, type Mismatch, type Verdict } from '../../rules/condition.ts';
import { DISTANCE } from '../../rules/distance.ts';
import { defineRule, type RuleType } from '../../rules/rule-type.ts';
import { PluginError, runSync } from './failure.ts';
import type { PluginRule } from './types.ts';
import { plainValue, requestView } from './views.ts';

const TRUNCATED = { expected: 'the whole body', got: 'only its start, which is all that the journal keeps' };

export function ruleTypeOf(plugin: string, name: string, custom: PluginRule): RuleType {
  // The schema is copied because Ajv compares constructors, and a plugin from Jest's sandbox has other ones.
  const { properties, required = [] } = plainValue(custom.schema) as PluginRule['schema'];
  const fields: TProperties = Object.fromEntries(
    Object.entries(properties).map(([key, schema]) => [
      key,
      required.includes(key) ? Type.Unsafe(schema) : Type.Optional(Type.Unsafe(schema)),
    ]),
  );
  const part = `rule ${name}`;
  const run = <T>(task: () => T): T => runSync(plugin, part, task);

  return defineRule(name, `From the plugin ${plugin}.`, fields, (rule) => {
    const plain = plainValue(rule) as Record<string, unknown>;
    const test = (request: MockRequest, params: Params): Verdict => {
      if (request.raw.bodyTruncated) return undefined;
      const verdict = run(() => custom.test(requestView(request, params), plain));
      if (typeof verdict !== 'boolean') throw new PluginError(plugin, part, 'its test must give true or false');
      return verdict;
    };
    const explain = (request: MockRequest, params: Params): Mismatch[] => {
      const why = request.raw.bodyTruncated
        ? TRUNCATED
        : run(() => custom.explain(requestView(request, params), plain));
      if (typeof why?.expected !== 'string' || typeof why.got !== 'string')
        throw new PluginError(plugin, part, 'its explain must give {expected, got}, as text');
      return [{ rule: name, expected: clip(why.expected), got: clip(why.got), distance: DISTANCE.outright }];
    };
    return { rule, cost: COST.search, usesParams: true, test, explain };
  });
}
