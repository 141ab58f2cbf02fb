import { isObject, type Json, type JsonObject } from '../../json/value.ts';
import { mediaTypeOf } from '../../request/media-type.ts';
import type { Rule } from '../../rules/condition.ts';
import { escapeRegex } from '../../text/regex.ts';
import type { Field } from '../field.ts';
import { allOf, anyOf, not } from '../rules.ts';
import { waysOf } from './merge.ts';
import { isJsonType, mediaTypesOf, type Operation } from './operation.ts';

// The rule that an operation's parameters and body must pass.

const SUBJECTS = new Map(Object.entries({ path: 'param', query: 'query', header: 'header', cookie: 'cookie' }));
const SEPARATORS = new Map(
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
const FORM_TYPE = /^(?:application\/x-www-form-urlencoded|multipart\/form-data)/i;
/** The specification says to ignore these as parameters. */
const RESERVED_HEADERS = /^(?:accept|content-type|authorization)$/i;

const MAX_PARTS = 20_000;

/** The first way to satisfy a schema, which is enough to tell its kind. */
function flatOf(schema: Json, { fieldSchemas, field }: Operation): JsonObject {
  let parts = 0;
  const charge = (): void => {
    if (++parts > MAX_PARTS) field.refuse(`the schema of one of its fields is made of more than ${MAX_PARTS} parts`);
  };
  return waysOf(schema, fieldSchemas, 0, charge)[0]?.schema ?? {};
}

const isOfType = ({ type }: JsonObject, name: string): boolean => [type].flat().includes(name);

function fieldsRule(subject: string, parameters: Field[], operation: Operation): Rule[] {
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
    const isRequired = parameter.get('required')?.value === true;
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

function typeRule(written: string): Rule[] {
  const mediaType = mediaTypeOf(written);
  if (mediaType === '*/*' || !mediaType.includes('/')) return [];
  if (!mediaType.includes('*')) return [{ type: 'contentTypeEquals', value: mediaType }];
  const value = `^${mediaType.split('*').map(escapeRegex).join('[^/;]*')}\\s*(?:;|$)`;
  return [{ type: 'headerMatches', name: 'Content-Type', value, ignoreCase: true }];
}

/** Bodies of other types than JSON and forms are not looked into. */
function contentRule(mediaType: string, holder: Field, operation: Operation): Rule {
  const field = holder.get('schema');
  const rules = typeRule(mediaType);
  const isForm = FORM_TYPE.test(mediaType);
  if (!field || !(isForm || isJsonType(mediaType) || mediaType === '*/*'))
    return allOf([...rules, { type: 'bodyExists' }]);
  const schemas = isForm ? operation.fieldSchemas : operation.bodySchemas;
  const converted = schemas.convert(field);
  const value = schemas.standalone(isObject(converted) ? converted : {});
  const json = { type: 'jsonSchema', value };
  if (mediaType === '*/*')
    return anyOf([
      json,
      allOf([{ type: 'bodyExists' }, not({ type: 'headerContains', name: 'Content-Type', value: 'json' })]),
    ]);
  if (!isForm) return allOf([...rules, json]);
  const encoded = Object.entries(flatOf(converted, operation).properties ?? {}).flatMap(([name, schema]) => {
    const flat = flatOf(schema as Json, operation);
    const encoding = holder.get('encoding')?.get(name);
    const isJoined = isOfType(flat, 'array') && encoding?.get('explode')?.isOn() === false;
    if (isJoined) return [[name, SEPARATORS.get(encoding?.get('style')?.text() ?? 'form') ?? ',']];
    return isOfType(flat, 'object') || isOfType(flat, 'array') || flat.properties !== undefined ? [[name, 'json']] : [];
  });
  return allOf([
    ...rules,
    {
      type: 'fieldsSchema',
      subject: 'form',
      value,
      ...(encoded.length > 0 && { encodings: Object.fromEntries(encoded) }),
    },
  ]);
}

function bodyRule(alternatives: Rule[], isRequired: boolean): Rule[] {
  if (alternatives.length === 0) return [];
  return [anyOf(isRequired ? alternatives : [...alternatives, not({ type: 'bodyExists' })])];
}

function bodyRules(operation: Operation, placed: (place: string) => Field[]): Rule[] {
  const isRequired = (field: Field): boolean => field.get('required')?.value === true;
  const written = operation.field.get('requestBody');
  const body = written && operation.references.resolve(written);
  if (body) {
    const alternatives = (body.get('content')?.members() ?? []).map(([type, media]) =>
      contentRule(type, media, operation),
    );
    return bodyRule(alternatives, isRequired(body));
  }
  const [parameter] = placed('body');
  const types = mediaTypesOf(operation, 'consumes');
  if (!parameter) {
    const formTypes = types.filter((type) => FORM_TYPE.test(type)).flatMap(typeRule);
    const forms = fieldsRule('form', placed('formData'), operation).map((rule) =>
      allOf([...(formTypes.length > 0 ? [anyOf(formTypes)] : []), rule]),
    );
    return bodyRule(forms, placed('formData').some(isRequired));
  }
  const alternatives = (types.length > 0 ? types : ['*/*']).map((type) => contentRule(type, parameter, operation));
  return bodyRule(alternatives, isRequired(parameter));
}

export function requirementOf(operation: Operation): Rule | undefined {
  const placed = (place: string): Field[] => operation.parameters.filter((one) => one.need('in').text() === place);
  const rules = [
    ...[...SUBJECTS].flatMap(([place, subject]) => fieldsRule(subject, placed(place), operation)),
    ...bodyRules(operation, placed),
  ];
  return rules.length > 0 ? allOf(rules) : undefined;
}
