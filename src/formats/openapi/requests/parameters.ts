import { isObject, type Json, type JsonObject } from '../../../lib/json/value.ts';
import type { Rule } from '../../../rules/condition.ts';
import type { Field } from '../../common/field.ts';
import { kindOf } from '../media-types.ts';
import { contentOf, type Operation } from '../operation.ts';
import { flatten } from '../schemas/flatten.ts';
import { encodingOf, SEPARATORS, styleOf } from '../styles.ts';

// Builds the rules for parameters, which a request sends as named text values.

/** The OpenAPI specification says to ignore header parameters with these names. */
const RESERVED_HEADERS = /^(?:accept|content-type|authorization)$/i;

const MAX_PARTS = 20_000;

/** Returns the flattened alternatives of the schema of a parameter or a form field. */
export function alternativesOf(schema: Json, { textSchemas, field }: Operation): JsonObject[] {
  let parts = 0;
  const onStep = (): void => {
    if (++parts > MAX_PARTS) field.refuse(`the schema of one of its fields is made of more than ${MAX_PARTS} parts`);
  };
  return flatten(schema, textSchemas.definitions, 0, onStep).map((flat) => flat.schema);
}

export const isMarkedRequired = (field: Field): boolean => field.get('required')?.value === true;

export const isOfType = ({ type }: JsonObject, name: string): boolean => [type].flat().includes(name);
export const isList = (schema: JsonObject): boolean => isOfType(schema, 'array') || schema.items !== undefined;
export const isObjectSchema = (schema: JsonObject): boolean =>
  isOfType(schema, 'object') || schema.properties !== undefined;

/** Returns true if the schema allows nothing but objects, and perhaps null. */
export const isAlwaysObject = (alternatives: JsonObject[]): boolean =>
  alternatives.some(isObjectSchema) && alternatives.every((flat) => isObjectSchema(flat) || flat.type === 'null');

/** Returns the schema for an exploded object, whose members are sent as fields. `others` names the other fields. */
export function explodedSchema(alternatives: JsonObject[], isRequired: boolean, others: string[]): Json {
  const objects = alternatives.filter(isObjectSchema);
  const schemas = objects.map(({ properties = {}, required = [], additionalProperties }): JsonObject => {
    if (!isObject(additionalProperties)) return { properties, required };
    const known = Object.fromEntries(others.map((name) => [name, true]));
    return { properties: { ...known, ...(properties as JsonObject) }, required, additionalProperties };
  });
  const present = schemas.length === 1 ? (schemas[0] as Json) : { anyOf: schemas };
  if (isRequired || schemas.every(({ required }) => (required as Json[]).length === 0)) return present;
  // An optional object may be left out, but only as a whole.
  const names = new Set(objects.flatMap(({ properties }) => Object.keys(properties ?? {})));
  return { dependentSchemas: Object.fromEntries(Array.from(names, (name) => [name, present])) };
}

/** Returns the names of the parameters in which security schemes send their API keys. */
function apiKeyNames({ root, references }: Operation): string[] {
  const components = references.get(root, 'components');
  const schemes = (components && references.get(components, 'securitySchemes'))?.members() ?? [];
  return schemes.flatMap(([, scheme]) => references.resolve(scheme).get('name')?.text() ?? []);
}

function encodingFor(
  parameter: Field,
  defaultStyle: 'form' | 'simple',
  isStructured: boolean,
  operation: Operation,
): string | undefined {
  if (!operation.isSwagger) return encodingOf(styleOf(parameter, defaultStyle), isStructured);
  return isStructured ? SEPARATORS.get(parameter.get('collectionFormat')?.text() ?? 'csv') : undefined;
}

export function parameterRules(subject: string, parameters: Field[], operation: Operation): Rule[] {
  const { textSchemas, isSwagger, captures } = operation;
  const defaultStyle = subject === 'query' || subject === 'cookie' ? 'form' : 'simple';
  const properties = new Map<string, Json>();
  const encodings = new Map<string, string>();
  const required: string[] = [];
  const exploded: { alternatives: JsonObject[]; isRequired: boolean }[] = [];
  for (const parameter of parameters) {
    const written = parameter.require('name').text();
    const name = subject === 'param' ? captures.get(written) : subject === 'header' ? written.toLowerCase() : written;
    if (name === undefined || (subject === 'header' && RESERVED_HEADERS.test(name))) continue;
    const [[mediaType = '', media] = []] = contentOf(parameter, operation);
    const field = isSwagger ? parameter : (media ?? parameter).get('schema');
    const schema = field ? textSchemas.convert(field) : true;
    const alternatives = alternativesOf(schema, operation);
    const { style, explodes } = styleOf(parameter, defaultStyle);
    const isRequired = isMarkedRequired(parameter);
    if (!media && isAlwaysObject(alternatives) && (style === 'form' || style === 'cookie') && explodes) {
      exploded.push({ alternatives, isRequired });
      continue;
    }
    const isStructured = alternatives.some((flat) => isList(flat) || isObjectSchema(flat));
    const isReadable = !media || kindOf(mediaType) === 'json' || !isStructured;
    if (!isReadable) operation.warn(parameter, `${mediaType} cannot be read, so only its presence is checked`);
    const checked = parameter.get('allowEmptyValue')?.value === true ? { anyOf: [{ const: '' }, schema] } : schema;
    properties.set(name, isReadable ? checked : true);
    if (isRequired) required.push(name);
    const encoding = media
      ? kindOf(mediaType) === 'json' && 'json'
      : encodingFor(parameter, defaultStyle, isStructured, operation);
    if (encoding) encodings.set(name, encoding);
  }
  if (properties.size + exploded.length === 0) return [];
  const members = exploded.flatMap(({ alternatives }) =>
    alternatives.flatMap((flat) => Object.keys(flat.properties ?? {})),
  );
  const others = exploded.length > 0 ? [...properties.keys(), ...members, ...apiKeyNames(operation)] : [];
  const allOf = exploded.map(({ alternatives, isRequired }) => explodedSchema(alternatives, isRequired, others));
  const schema = {
    properties: Object.fromEntries(properties),
    ...(required.length > 0 && { required }),
    ...(allOf.length > 0 && { allOf }),
  };
  return [fieldsRule(subject, schema, encodings, operation)];
}

export function fieldsRule(subject: string, schema: Json, encodings: Map<string, string>, operation: Operation): Rule {
  const rule = { type: 'fieldsSchema', subject, value: operation.textSchemas.definitions.standalone(schema) };
  return encodings.size > 0 ? { ...rule, encodings: Object.fromEntries(encodings) } : rule;
}
