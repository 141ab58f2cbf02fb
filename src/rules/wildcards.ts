import { type Static, Type } from '@sinclair/typebox';
import type { Wildcards } from '../lib/json/compare.ts';
import { isNumber } from '../lib/json/exact-number.ts';
import { pointerTo } from '../lib/json/pointer.ts';
import type { Json } from '../lib/json/value.ts';
import { keyPolicy, mapOf, oneOfValues } from '../lib/schema/types.ts';
import { parsing } from '../lib/schema/validation-error.ts';
import { compileRegex } from './regex/regex.ts';
import type { RuleContext } from './rule-type.ts';

const Wildcard = Type.Object(
  {
    type: Type.Optional(oneOfValues(['string', 'number', 'boolean'])),
    matches: Type.Optional(Type.String({ description: 'The value is a string that holds a match for this regex.' })),
    optional: Type.Optional(Type.Boolean({ description: 'The member may also be missing.' })),
  },
  keyPolicy({ closed: true }),
);

export const WildcardsDefinition = mapOf(Wildcard, {
  description: 'Strings in `value` that stand for any value, each with what that value must be like.',
});

const typeOf = (value: Json): string => (isNumber(value) ? 'number' : typeof value);

/** The returned tests have no time limit, so the caller must set one if a wildcard has a regex. */
export function compileWildcards(definitions: Static<typeof WildcardsDefinition>, context: RuleContext): Wildcards {
  return new Map(
    Object.entries(definitions).map(([text, { type, matches, optional = false }]) => {
      const pointer = `${pointerTo(context.at('wildcards'), text)}/matches`;
      const regex =
        matches === undefined ? undefined : parsing(pointer, 'not a valid regex', () => compileRegex(matches));
      const fits = (value: Json | undefined): boolean => {
        if (value === undefined) return optional;
        if (type !== undefined && typeOf(value) !== type) return false;
        return !regex || (typeof value === 'string' && regex.test(value));
      };
      return [text, fits];
    }),
  );
}
