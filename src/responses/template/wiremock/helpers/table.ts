import type { WireMockHelper } from '../helper.ts';
import { BLOCK_HELPERS } from './blocks.ts';
import { CONDITION_HELPERS } from './conditions.ts';
import { ENCODING_HELPERS } from './encoding.ts';
import { FORMAT_HELPERS } from './format-document.ts';
import { JSON_HELPERS } from './json.ts';
import { JSON_EDITING_HELPERS } from './json-editing.ts';
import { LIST_HELPERS } from './lists.ts';
import { NUMBER_HELPERS } from './numbers.ts';
import { RANDOM_HELPERS } from './random.ts';
import { REGEX_HELPERS } from './regex.ts';
import { SYSTEM_HELPERS } from './system.ts';
import { TEXT_HELPERS } from './text.ts';
import { TIME_HELPERS } from './time.ts';
import { XML_HELPERS } from './xml.ts';

export const HELPERS: ReadonlyMap<string, WireMockHelper> = new Map(
  Object.entries({
    ...BLOCK_HELPERS,
    ...CONDITION_HELPERS,
    ...ENCODING_HELPERS,
    ...JSON_HELPERS,
    ...JSON_EDITING_HELPERS,
    ...FORMAT_HELPERS,
    ...LIST_HELPERS,
    ...NUMBER_HELPERS,
    ...RANDOM_HELPERS,
    ...REGEX_HELPERS,
    ...SYSTEM_HELPERS,
    ...TEXT_HELPERS,
    ...TIME_HELPERS,
    ...XML_HELPERS,
  }),
);
