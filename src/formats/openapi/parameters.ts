import type { Json, JsonObject } from '../../json/value.ts';
import type { Rule } from '../../rules/condition.ts';
import type { Field } from '../field.ts';
import { waysOf } from './merge.ts';
import { isJsonType, type Operation } from './operation.ts';

// The rules for what travels as named text: parameters, and the fields of a form.

export const SEPARATORS = new Map(
  Object.entries({
    csv: ',',
    ssv: ' ',
    tsv: '\t',
    pipes: '|',
    simple: ',',
    form: ',',
    spaceDelimited: ' ',
    pipeDelimited: '|',
  }),
);
/** The specification says to ignore these as parameters. */
const RESERVED_HEADERS = /^(?:accept|content-type|authorization)$/i;

const MAX_PARTS = 20_000;

/** The first way to satisfy a schema, which is enough to tell its kind. */
export function flatOf(schema: Json, { fieldSchemas, field }: Operation): JsonObject {
  let parts = 0;
  const charge = (): void => {
    if (++parts > MAX_PARTS) field.refuse(`the schema of one of its fields is made of more than ${MAX_PARTS} parts`);
  };
  return waysOf(schema, fieldSchemas, 0, charge)[0]?.schema ?? {};
}

export const isMarkedRequired = (field: Field): boolean => field.get('required')?.value === true;

export const isOfType = ({ type }: JsonObject, name: string): boolean => [type].flat().includes(name);

export function parameterRules(subject: string, parameters: Field[], operation: Operation): Rule[] {
  const { fieldSchemas, isSwagger, captures } = operation;
  const properties = new Map<string, Json>();
  const encodings = new Map<string, string>();
  const required: string[] = [];
  const spread: Json[] = [];
  for (const parameter of parameters) {
    const written = parameter.need('name').text();
    const name = subject === 'param' ? captures.get(written) : subject === 'header' ? written.toLowerCase() : written;
    if (name === undefined || (subject === 'header' && RESERVED_HEADERS.test(name))) continue;
    const [[mediaType = '', media] = []] = parameter.get('content')?.members() ?? [];
    const field = isSwagger ? parameter : (media ?? parameter).get('schema');
    const schema = field ? fieldSchemas.convert(field) : true;
    const flat = flatOf(schema, operation);
    const style = parameter.get('style')?.text() ?? (subject === 'query' || subject === 'cookie' ? 'form' : 'simple');
    const explodes = parameter.get('explode')?.isOn() ?? style === 'form';
    const isRecord = !media && (isOfType(flat, 'object') || flat.properties !== undefined);
    const isRequired = isMarkedRequired(parameter);
    if (isRecord && style === 'form' && explodes) {
      spread.push({ properties: flat.properties ?? {}, required: isRequired ? (flat.required ?? []) : [] });
      continue;
    }
    const isReadable =
      !/^(?:label|matrix)$/.test(style) && (!isRecord || style === 'deepObject') && (!media || isJsonType(mediaType));
    if (!isReadable) operation.warn(parameter, 'its style cannot be read, so only its presence is checked');
    const checked = parameter.get('allowEmptyValue')?.value === true ? { anyOf: [{ const: '' }, schema] } : schema;
    properties.set(name, isReadable ? checked : true);
    if (isRequired) required.push(name);
    const format = isSwagger
      ? (parameter.get('collectionFormat')?.text() ?? 'csv')
      : (style === 'simple' || !explodes) && style;
    const encoding = media ? 'json' : isOfType(flat, 'array') && SEPARATORS.get(format || '');
    if (encoding) encodings.set(name, encoding);
  }
  if (properties.size + spread.length === 0) return [];
  const value = fieldSchemas.standalone({
    properties: Object.fromEntries(properties),
    ...(required.length > 0 && { required }),
    ...(spread.length > 0 && { allOf: spread }),
  });
  return [
    { type: 'fieldsSchema', subject, value, ...(encodings.size > 0 && { encodings: Object.fromEntries(encodings) }) },
  ];
}
