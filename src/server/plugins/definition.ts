import { Type } from '@sinclair/typebox';
import type { Json } from '../../lib/json/value.ts';
import { check } from '../../lib/schema/check.ts';
import { keyPolicy, mapOf, oneOfTypes, oneOfValues } from '../../lib/schema/types.ts';
import { ValidationError } from '../../lib/schema/validation-error.ts';
import { RuleReference } from '../../rules/rule-type.ts';
import type { Plugin } from './types.ts';

const closed = keyPolicy({ closed: true });
/** JSON Schema has no function type, so `checkPlugin` checks these fields itself. */
const FunctionField = Type.Unknown();

const RuleShape = Type.Object(
  {
    schema: Type.Object(
      {
        type: Type.Optional(oneOfValues(['object'])),
        properties: mapOf(Type.Unknown()),
        required: Type.Optional(Type.Array(Type.String())),
      },
      closed,
    ),
    test: FunctionField,
    explain: FunctionField,
  },
  closed,
);

const HookShape = Type.Object(
  {
    phase: oneOfValues(['request', 'response', 'error']),
    priority: Type.Optional(Type.Number()),
    channel: Type.Optional(Type.String()),
    when: Type.Optional(RuleReference),
    status: Type.Optional(oneOfTypes(['integer', 'string', 'array'], { items: Type.Integer() })),
    run: FunctionField,
  },
  closed,
);

const PluginShape = Type.Object(
  {
    name: Type.String({ minLength: 1 }),
    rules: Type.Optional(mapOf(RuleShape)),
    helpers: Type.Optional(mapOf(FunctionField)),
    hooks: Type.Optional(Type.Array(HookShape)),
  },
  closed,
);

/** Validates a plugin, or throws `ValidationError`. Unknown keys are errors: an ignored hook could let a test pass. */
export function checkPlugin(input: unknown): Plugin {
  if (typeof input !== 'object' || input === null)
    throw ValidationError.at('', 'its default export must be an object with a "name"');
  const { rules = {}, helpers = {}, hooks = [] } = check(PluginShape, input as Json, '', []);
  const functions = [
    ...Object.entries(rules).flatMap(([name, { test, explain }]) => [
      [`/rules/${name}/test`, test],
      [`/rules/${name}/explain`, explain],
    ]),
    ...Object.entries(helpers).map(([name, helper]) => [`/helpers/${name}`, helper]),
    ...hooks.map(({ run }, index) => [`/hooks/${index}/run`, run]),
  ];
  for (const [pointer, value] of functions)
    if (typeof value !== 'function') throw ValidationError.at(`${pointer}`, 'must be a function');
  for (const [name, { schema }] of Object.entries(rules)) {
    const unknownKey = schema.required?.find((key) => !Object.hasOwn(schema.properties, key));
    if (unknownKey !== undefined)
      throw ValidationError.at(`/rules/${name}/schema/required`, `"${unknownKey}" is not among its properties`);
  }
  return input as Plugin;
}
