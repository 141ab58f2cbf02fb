import { basicAuth } from './basic-auth.ts';
import { contentTypeEquals } from './content-type.ts';
import { fieldsSchema } from './json/fields-schema.ts';
import { jsonSchema } from './json/json-schema.ts';
import { jsonRequestPayloadPropertyEquals } from './json/property.ts';
import { jsonContains, jsonEquals } from './json/whole-body.ts';
import { allOf, anyOf, not } from './logic.ts';
import { methodEquals } from './method.ts';
import { formNamesEquals, queryNamesEquals } from './names.ts';
import { pathEquals, pathPrefixEquals } from './path/literal.ts';
import { pathMatches, urlMatches } from './path/matches.ts';
import { pathPattern } from './path/pattern.ts';
import type { RuleType } from './rule-type.ts';
import { SUBJECT_RULES } from './subject/operators.ts';
import { bodyTime } from './time.ts';
import { within } from './within.ts';
import { xmlEquals } from './xml/xml-equals.ts';

export type RuleTypes = ReadonlyMap<string, RuleType>;

/** Every built-in rule type by its name. A later entry replaces an earlier one. */
export const RULE_TYPES: RuleTypes = new Map(
  [
    allOf,
    anyOf,
    not,
    within,
    pathEquals,
    pathPrefixEquals,
    pathPattern,
    pathMatches,
    urlMatches,
    ...SUBJECT_RULES,
    methodEquals,
    queryNamesEquals,
    formNamesEquals,
    jsonRequestPayloadPropertyEquals,
    jsonEquals,
    jsonContains,
    jsonSchema,
    fieldsSchema,
    bodyTime,
    xmlEquals,
    contentTypeEquals,
    basicAuth,
  ].map((type) => [type.name, type]),
);
