import { ACCEPT_RULES } from './accept.ts';
import { AUTH_RULES } from './basic-auth.ts';
import { BODY_TIME_RULES } from './body-time.ts';
import { CONTENT_TYPE_RULES } from './content-type.ts';
import { FIELD_NAMES_RULES } from './field-names.ts';
import { FIELDS_SCHEMA_RULES } from './json/fields-schema.ts';
import { JSON_SCHEMA_RULES } from './json/json-schema.ts';
import { JSON_PROPERTY_RULES } from './json/property.ts';
import { JSON_BODY_RULES } from './json/whole-body.ts';
import { LOGIC_RULES } from './logic.ts';
import { METHOD_RULES } from './method.ts';
import { LITERAL_PATH_RULES } from './path/literal.ts';
import { PATH_REGEX_RULES } from './path/matches.ts';
import { PATH_PATTERN_RULES } from './path/pattern.ts';
import type { RuleType } from './rule-type.ts';
import { SUBJECT_RULES } from './subject/operators.ts';
import { WIREMOCK_TIME_RULES } from './wiremock/time.ts';
import { WIREMOCK_WITHIN_RULES } from './wiremock/within.ts';
import { WIREMOCK_XML_RULES } from './wiremock/xml-equals.ts';
import { WITHIN_RULES } from './within.ts';
import { XML_RULES } from './xml/xml-equals.ts';

export type RuleTypes = ReadonlyMap<string, RuleType>;

/** Every built-in rule type by its name. A later entry replaces an earlier one, as the lean `methodEquals` does. */
export const RULE_TYPES: RuleTypes = new Map(
  [
    ...LOGIC_RULES,
    ...WITHIN_RULES,
    ...LITERAL_PATH_RULES,
    ...PATH_PATTERN_RULES,
    ...PATH_REGEX_RULES,
    ...SUBJECT_RULES,
    ...METHOD_RULES,
    ...FIELD_NAMES_RULES,
    ...JSON_PROPERTY_RULES,
    ...JSON_BODY_RULES,
    ...JSON_SCHEMA_RULES,
    ...FIELDS_SCHEMA_RULES,
    ...BODY_TIME_RULES,
    ...XML_RULES,
    ...CONTENT_TYPE_RULES,
    ...ACCEPT_RULES,
    ...AUTH_RULES,
    ...WIREMOCK_WITHIN_RULES,
    ...WIREMOCK_TIME_RULES,
    ...WIREMOCK_XML_RULES,
  ].map((type) => [type.name, type]),
);
