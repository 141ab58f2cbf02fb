import { Type } from '@sinclair/typebox';
import { ValidationError } from '../lib/schema/validation-error.ts';
import { quote } from '../lib/text/quote.ts';
import { mediaTypeOf } from '../request/media-type.ts';
import { COST } from './condition.ts';
import { defineRule } from './rule-type.ts';
import { equalsOne } from './subject/equals.ts';
import type { Source } from './subject/source.ts';
import { ValueCondition } from './subject/value-condition.ts';

const ALIASES = new Map([
  ['json', ['application/json']],
  ['xml', ['application/xml', 'text/xml']],
  ['html', ['text/html']],
  ['text', ['text/plain']],
  ['form', ['application/x-www-form-urlencoded']],
  ['multipart', ['multipart/form-data']],
]);
const ALIAS_NAMES = [...ALIASES.keys()].join(', ');

const MEDIA_TYPE: Source = {
  id: 'media type',
  cost: COST.head,
  read: (request) => request.header('content-type').slice(0, 1).map(mediaTypeOf),
};

const contentTypeEquals = defineRule(
  'contentTypeEquals',
  `The media type is this one, parameters ignored. Aliases: ${ALIAS_NAMES}.`,
  { value: Type.String() },
  (rule, context) => {
    const type = mediaTypeOf(rule.value);
    if (!ALIASES.has(type) && !/^[^\s/*]+\/[^\s/*]+$/.test(type)) {
      const message = `must be a media type such as "application/json", or one of ${ALIAS_NAMES}`;
      throw ValidationError.at(context.at('value'), message);
    }
    const types = ALIASES.get(type) ?? [type];
    if (types.length === 1) return new ValueCondition(rule, MEDIA_TYPE, equalsOne(MEDIA_TYPE, types.join(), false));
    return new ValueCondition(rule, MEDIA_TYPE, {
      holds: ([sent]) => types.includes(sent as string),
      expected: () => types.map((name) => quote(name)).join(' or '),
    });
  },
);

export const CONTENT_TYPE_RULES = [contentTypeEquals];
