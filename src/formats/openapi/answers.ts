import { isJson } from '../../json/parse.ts';
import { isObject, type Json, textOrJson } from '../../json/value.ts';
import { allowsBody } from '../../responses/answer.ts';
import type { ResponseDefinition } from '../../responses/definition.ts';
import { describeHeaders } from '../../responses/describe.ts';
import type { Field } from '../field.ts';
import { replayableLines, type SavedLine, withoutEncoding } from '../saved-message.ts';
import { isJsonType, mediaTypesOf, type Operation } from './operation.ts';
import { sampleOf } from './sample.ts';
import { xmlOf } from './xml.ts';

/** One way in which an operation can give one of its responses. */
export interface Variant {
  mediaType: string | undefined;
  /** The name of its example. */
  example: string | undefined;
  response: ResponseDefinition;
}

interface Media {
  mediaType: string;
  schema: Field | undefined;
  examples: [name: string | undefined, value: Json][];
}

function examplesIn(holder: Field, { references, warn }: Operation): Media['examples'] {
  const written = holder.get('example');
  const isReference = isObject(written?.value) && Object.keys(written.value).join() === '$ref';
  const plain = written && isReference ? references.resolve(written) : written;
  const named = holder.get('examples');
  const found = (isObject(named?.value) ? named.members() : []).flatMap(([name, field]): Media['examples'] => {
    const example = references.resolve(field);
    const value = isObject(example.value) ? example.value.value : example.value;
    if (value === undefined) warn(example, 'it has no "value", so it is left out');
    return value === undefined ? [] : [[name, value]];
  });
  return plain ? [[undefined, plain.value], ...found] : found;
}

/** JSON first. */
function mediaOf(response: Field, operation: Operation): Media[] {
  let all: Media[];
  if (operation.isSwagger) {
    const [schema, examples] = [response.get('schema'), response.get('examples')];
    const shown = (examples?.members() ?? []).filter(([type]) => type.includes('/'));
    const types = new Set([...shown.map(([type]) => type), ...(schema ? mediaTypesOf(operation, 'produces') : [])]);
    all = [...(schema && types.size === 0 ? ['application/json'] : types)].map((mediaType) => {
      const example = examples?.get(mediaType);
      return { mediaType, schema, examples: example ? [[undefined, example.value]] : [] };
    });
  } else {
    all = (response.get('content')?.members() ?? []).map(([mediaType, media]) => ({
      mediaType,
      schema: media.get('schema'),
      examples: examplesIn(media, operation),
    }));
  }
  return all.sort((a, b) => Number(isJsonType(b.mediaType)) - Number(isJsonType(a.mediaType)));
}

function headerLines(response: Field, operation: Operation): SavedLine[] {
  const { references, isSwagger, responseSchemas, warn } = operation;
  const declared = (response.get('headers')?.members() ?? []).filter(([name]) =>
    /^(?!content-type$)[\w-]+$/i.test(name),
  );
  const lines = declared.map(([name, written]): SavedLine => {
    const header = references.resolve(written);
    const schema = isSwagger ? header : header.get('schema');
    const value = examplesIn(header, operation)[0]?.[1] ?? (schema ? sampleOf(schema, responseSchemas, warn) : '');
    return [name, [value].flat().map(textOrJson).join()];
  });
  return replayableLines(withoutEncoding(lines), false);
}

function bodyOf(
  value: Json,
  { mediaType, schema }: Media,
  { references }: Operation,
): [type: string, body: ResponseDefinition] {
  const isText = typeof value === 'string';
  const type = !mediaType.includes('*')
    ? mediaType
    : isText && !isJsonType(mediaType)
      ? 'text/plain'
      : 'application/json';
  if (/xml/.test(type) && !isText) return [type, { content: xmlOf(value, schema, references) }];
  // Authors often give a JSON example as its text.
  const isJsonText =
    isText &&
    /^\s*[[{]/.test(value) &&
    isJson(value) &&
    (schema && references.resolve(schema).get('type')?.value) !== 'string';
  return [type, isJsonType(type) && !isJsonText ? { json: value } : { content: textOrJson(value) }];
}

/** The first is the usual one. Only `isMain` gives the other media types too. */
export function variantsOf(written: Field, statusCode: number, isMain: boolean, operation: Operation): Variant[] {
  const response = operation.references.resolve(written);
  const lines = headerLines(response, operation);
  const answer = (more: SavedLine[], body: ResponseDefinition): ResponseDefinition => {
    const all = [...more, ...lines];
    return { ...(all.length > 0 && { headers: describeHeaders(all) }), ...body };
  };
  const variants = (allowsBody(statusCode) ? mediaOf(response, operation) : [])
    .slice(0, isMain ? undefined : 1)
    .flatMap((media, index) => {
      const { mediaType, schema, examples } = media;
      const shown = index === 0 ? examples : examples.slice(0, 1);
      if (shown.length === 0 && schema)
        shown.push([
          undefined,
          isObject(schema.value) && schema.value.type === 'file'
            ? ''
            : sampleOf(schema, operation.responseSchemas, operation.warn),
        ]);
      return shown.map(([example, value]): Variant => {
        const [type, body] = bodyOf(value, media, operation);
        return { mediaType, example, response: answer([['Content-Type', type]], body) };
      });
    });
  return variants.length > 0 ? variants : [{ mediaType: undefined, example: undefined, response: answer([], {}) }];
}
