import { isObject, type Json } from '../../json/value.ts';
import { mediaTypeOf } from '../../request/media-type.ts';
import type { Rule } from '../../rules/condition.ts';
import { escapeRegex } from '../../text/regex.ts';
import type { Field } from '../field.ts';
import { allOf, anyOf, not } from '../rules.ts';
import { isJsonType, mediaTypesOf, type Operation, parametersIn } from './operation.ts';
import { flatOf, isMarkedRequired, isOfType, parameterRules, SEPARATORS } from './parameters.ts';

const FORM_TYPE = /^(?:application\/x-www-form-urlencoded|multipart\/form-data)/i;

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

function oneOfBodies(alternatives: Rule[], isRequired: boolean): Rule[] {
  if (alternatives.length === 0) return [];
  return [anyOf(isRequired ? alternatives : [...alternatives, not({ type: 'bodyExists' })])];
}

export function requestBodyRules(operation: Operation): Rule[] {
  const written = operation.field.get('requestBody');
  const body = written && operation.references.resolve(written);
  if (body) {
    const alternatives = (body.get('content')?.members() ?? []).map(([type, media]) =>
      contentRule(type, media, operation),
    );
    return oneOfBodies(alternatives, isMarkedRequired(body));
  }
  const [parameter] = parametersIn(operation, 'body');
  const types = mediaTypesOf(operation, 'consumes');
  if (!parameter) {
    const fields = parametersIn(operation, 'formData');
    const formTypes = types.filter((type) => FORM_TYPE.test(type)).flatMap(typeRule);
    const forms = parameterRules('form', fields, operation).map((rule) =>
      allOf([...(formTypes.length > 0 ? [anyOf(formTypes)] : []), rule]),
    );
    return oneOfBodies(forms, fields.some(isMarkedRequired));
  }
  const alternatives = (types.length > 0 ? types : ['*/*']).map((type) => contentRule(type, parameter, operation));
  return oneOfBodies(alternatives, isMarkedRequired(parameter));
}
