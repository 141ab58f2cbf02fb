import type { Helpers } from '../helper.ts';
import { ARITHMETIC_HELPERS } from './arithmetic.ts';
import { COMPARISON_HELPERS } from './comparison.ts';
import { JSON_HELPERS } from './json.ts';
import { RANDOM_HELPERS } from './random.ts';
import { SEARCH_HELPERS } from './search.ts';
import { TEXT_HELPERS } from './text.ts';
import { TIME_HELPERS } from './time.ts';
import { VARIABLE_HELPERS } from './variables.ts';

export const HELPERS: Helpers = new Map(
  Object.entries({
    ...RANDOM_HELPERS,
    ...TIME_HELPERS,
    ...VARIABLE_HELPERS,
    ...SEARCH_HELPERS,
    ...JSON_HELPERS,
    ...TEXT_HELPERS,
    ...ARITHMETIC_HELPERS,
    ...COMPARISON_HELPERS,
  }),
);
