import type { Json, JsonObject } from '../../../lib/json/value.ts';
import { unlessInvalid } from '../../../lib/schema/validation-error.ts';
import type { Rule } from '../../../rules/condition.ts';
import type { Field } from '../../common/field.ts';
import { allOf, anyOf, not } from '../../common/rules.ts';
import { isFormType, kindOf, type MediaKind } from '../media-types.ts';
import { contentOf, mediaTypesOf, type Operation, parametersIn } from '../operation.ts';
import type { SchemaConverter } from '../schemas/converter.ts';
import { partsOf, propertyIn } from '../schemas/inheritance.ts';
import { contentTypeMatches, mostSpecificRules, typeRules } from './content-types.ts';
import { formRule, uploadRules } from './forms.ts';
import { alternativesOf, isList, isMarkedRequired, isObjectSchema, isOfType, parameterRules } from './parameters.ts';

// Builds the rules that validate a request body, for each media type that the operation declares.

const HAS_BODY: Rule = { type: 'bodyExists' };
const CLAIMS_JSON: Rule = contentTypeMatches('^[^;]*[/+]json\\s*(?:;|$)');

const schemaRule = (schemas: SchemaConverter, schema: Json, as?: string): Rule => ({
  type: 'jsonSchema',
  value: schemas.definitions.standalone(schema),
  ...(as && { as }),
});

/** Returns the media types of a request body. In OpenAPI 2.0 one body parameter serves for all that are consumed. */
export function requestMedia(operation: Operation): [mediaType: string, media: Field][] {
  const body = operation.references.get(operation.field, 'requestBody');
  if (body) return contentOf(body, operation);
  const [parameter] = parametersIn(operation, 'body');
  const types = mediaTypesOf(operation, 'consumes');
  return parameter ? (types.length > 0 ? types : ['*/*']).map((type) => [type, parameter]) : [];
}

/** Returns true if the operation's JSON body has a property named `stream`. */
export function hasStreamProperty(operation: Operation): boolean {
  const { references } = operation;
  return requestMedia(operation).some(([type, media]) => {
    const schema = kindOf(type) === 'json' && media.get('schema');
    return (
      schema && propertyIn(partsOf(schema, references, ['allOf', 'anyOf', 'oneOf']), 'stream', references).length > 0
    );
  });
}

/** In a body of JSON lines, `schema` describes all lines if it is a list, nothing if it is a string, else each line. */
function linesRule(media: Field, alternatives: JsonObject[], { bodySchemas }: Operation): Rule {
  const [whole, item] = [media.get('schema'), media.get('itemSchema')].map(
    (field) => field && bodySchemas.convert(field),
  );
  const isText = alternatives.some((flat) => isOfType(flat, 'string'));
  const parts = [
    ...(item === undefined ? [] : [{ items: item }]),
    ...(whole === undefined || isText ? [] : [alternatives.some(isList) ? whole : { items: whole }]),
  ];
  return allOf([HAS_BODY, schemaRule(bodySchemas, parts.length > 0 ? { allOf: parts } : true, 'lines')]);
}

/** Returns false for an upload whose schema describes its file or files, as in some descriptions, and not a form. */
function canHaveFields(schema: Field, operation: Operation): boolean {
  const alternatives = alternativesOf(operation.textSchemas.convert(schema), operation);
  return alternatives.length === 0 || alternatives.some((flat) => flat.type === undefined || isObjectSchema(flat));
}

/** A binary schema describes a file, whose content is not checked whatever its media type is. */
const isFile = (schema: Field | undefined, { references }: Operation): boolean =>
  schema !== undefined && partsOf(schema, references).some((part) => part.get('format')?.value === 'binary');

/** Returns the rule for a body of JSON lines, XML or plain text. */
function textualRule(kind: MediaKind, media: Field, operation: Operation): Rule {
  const { textSchemas, xmlSchemas } = operation;
  const field = media.get('schema');
  if (isFile(field, operation)) return HAS_BODY;
  const alternatives = field ? alternativesOf(textSchemas.convert(field), operation) : [];
  if (kind === 'lines') return linesRule(media, alternatives, operation);
  const isStructured = alternatives.some((flat) => isObjectSchema(flat) || isList(flat));
  if (!field || isStructured !== (kind === 'xml')) return HAS_BODY;
  if (kind === 'text') return allOf([HAS_BODY, schemaRule(textSchemas, textSchemas.convert(field), 'text')]);
  const schema = xmlSchemas.convert(field);
  // The items of a list are the children of the root element, under any name.
  return schemaRule(xmlSchemas, alternatives.some(isList) ? { additionalProperties: schema } : schema, 'xml');
}

function contentRule(mediaType: string, media: Field, operation: Operation): Rule {
  const { bodySchemas, warn } = operation;
  const [field, kind] = [media.get('schema'), kindOf(mediaType)];
  if (field && isFormType(mediaType)) {
    if (!canHaveFields(field, operation)) return HAS_BODY;
    return allOf([formRule('form', media, field, operation), ...(kind === 'multipart' ? uploadRules(media) : [])]);
  }
  if (kind === 'lines' || kind === 'xml' || kind === 'text') {
    // Authors sometimes give such a body a schema that is not JSON Schema, such as an XSD.
    return unlessInvalid(
      () => textualRule(kind, media, operation),
      ({ message }) => {
        warn(media, `only the presence of this body is checked: ${message}`);
        return HAS_BODY;
      },
    );
  }
  const mayBeJson = kind === 'json' || (field && /^(?:\*|application)\/\*/.test(mediaType));
  if (!mayBeJson || isFile(field, operation)) return HAS_BODY;
  const json = schemaRule(bodySchemas, field ? bodySchemas.convert(field) : true);
  return kind === 'json' ? json : anyOf([json, allOf([HAS_BODY, not(CLAIMS_JSON)])]);
}

/** Builds the rules for 2.0's `formData`. An operation that consumes JSON also takes the fields as an object. */
function formDataRules(fields: Field[], operation: Operation): Rule[] {
  const { bodySchemas } = operation;
  const types = mediaTypesOf(operation, 'consumes');
  const ofTypes = (some: string[]): Rule[] => (some.length > 0 ? [anyOf(some.flatMap(typeRules))] : []);
  const forms = parameterRules('form', fields, operation).map((rule) =>
    allOf([...ofTypes(types.filter(isFormType)), rule]),
  );
  const jsonTypes = types.filter((type) => kindOf(type) === 'json' && type.includes('/'));
  if (forms.length === 0 || jsonTypes.length === 0) return forms;
  const nameOf = (field: Field): string => field.require('name').text();
  const schema = {
    type: 'object',
    properties: Object.fromEntries(fields.map((field) => [nameOf(field), bodySchemas.convert(field)])),
    required: fields.filter(isMarkedRequired).map(nameOf),
  };
  return [...forms, allOf([...ofTypes(jsonTypes), schemaRule(bodySchemas, schema)])];
}

export function requestBodyRules(operation: Operation): Rule[] {
  const media = requestMedia(operation);
  const declared = media.map(([type]) => type);
  const body = operation.references.get(operation.field, 'requestBody') ?? media[0]?.[1];
  const fields = body ? [] : parametersIn(operation, 'formData');
  const alternatives = body
    ? media.map(([type, entry]) => allOf([...mostSpecificRules(type, declared), contentRule(type, entry, operation)]))
    : formDataRules(fields, operation);
  if (alternatives.length === 0) return [];
  const isRequired = (body ? [body] : fields).some(isMarkedRequired);
  return [anyOf(isRequired ? alternatives : [...alternatives, not(HAS_BODY)])];
}
