import { parseJson } from '../../../lib/json/parse.ts';
import { isObject } from '../../../lib/json/value.ts';
import { lazy } from '../../../lib/lazy.ts';
import { unlessInvalid } from '../../../lib/schema/validation-error.ts';
import type { ResponseDefinition } from '../../../responses/definition.ts';
import { describeHeaders } from '../../../responses/describe.ts';
import { allowsBody } from '../../../responses/mock-response.ts';
import { isCorsHeader } from '../../../responses/upstream/headers.ts';
import type { Field } from '../../common/field.ts';
import type { SavedHeader } from '../../common/saved-message.ts';
import { type Example, type ExampleContent, examplesIn, swaggerExample } from '../examples.ts';
import { kindOf } from '../media-types.ts';
import { contentOf, mediaTypesOf, type Operation } from '../operation.ts';
import { sampleOf } from '../samples/sample.ts';
import { bodyOf, isJsonText, type Media } from './body.ts';
import { declaredHeaders } from './headers.ts';

/** One form of a declared response: a media type with one of its examples, or with a sample. */
export interface Variant {
  mediaType: string | undefined;
  /** The name of the example, if it has one. */
  example: string | undefined;
  /** Builds the response when it is first needed. */
  response(): ResponseDefinition;
}

type MediaWithExamples = Media & { examples: Example[] };

function swaggerMedia(response: Field, operation: Operation): MediaWithExamples[] {
  const [schema, examples] = [response.get('schema'), response.get('examples')];
  const byType = (examples?.members() ?? []).filter(([type]) => type.includes('/'));
  const types = new Set([...byType.map(([type]) => type), ...(schema ? mediaTypesOf(operation, 'produces') : [])]);
  return [...(schema && types.size === 0 ? ['application/json'] : types)].map((mediaType) => {
    const example = examples?.get(mediaType);
    return { mediaType, schema, examples: example ? [swaggerExample(example, operation)] : [] };
  });
}

/** Returns a response's media types. Those with a schema or an example come first, and among them JSON. */
function mediaOf(response: Field, operation: Operation): MediaWithExamples[] {
  const all = operation.isSwagger
    ? swaggerMedia(response, operation)
    : contentOf(response, operation).map(([mediaType, media]) => ({
        mediaType,
        schema: media.get('schema'),
        itemSchema: media.get('itemSchema'),
        encoding: media.get('encoding'),
        examples: examplesIn(media, operation),
      }));
  const rank = ({ mediaType, schema, itemSchema, examples }: MediaWithExamples): number => {
    const kind = kindOf(mediaType);
    return (schema || itemSchema || examples.length > 0 ? 0 : 3) + (kind === 'json' ? 0 : kind === 'lines' ? 1 : 2);
  };
  return all.length > 1 ? all.sort((a, b) => rank(a) - rank(b)) : all;
}

function sampleFor({ mediaType, schema, itemSchema }: Media, { sampling, warn }: Operation): ExampleContent {
  if (itemSchema) return { data: [sampleOf(itemSchema, sampling, warn)] };
  if (!schema) return kindOf(mediaType) === 'json' ? { data: {} } : { bytes: Buffer.alloc(0) };
  return { data: isObject(schema.value) && schema.value.type === 'file' ? '' : sampleOf(schema, sampling, warn) };
}

/** Returns an example's content. One that does not fit its schema only gets a warning, since tests may rely on it. */
function checkedContent(
  example: Example,
  { mediaType, schema }: Media,
  { sampling, references, warn }: Operation,
): ExampleContent {
  const content = example.content();
  if (!schema || !('data' in content) || kindOf(mediaType) !== 'json') return content;
  const data = isJsonText(content.data, schema, references) ? parseJson(content.data) : content.data;
  // The response needs only the example, so a schema that cannot be converted is not an error here.
  const converted = unlessInvalid(
    () => sampling.schemas.convert(schema),
    () => true,
  );
  if (!sampling.checker.fits(converted, data))
    warn(example.field, 'this example does not fit its schema, and is served as it is');
  return content;
}

/** Returns the variants of a response, the default first. Variants of the same media type are adjacent. */
export function variantsOf(field: Field, statusCode: number, operation: Operation): Variant[] {
  const response = operation.references.resolve(field);
  const declared = lazy(() => declaredHeaders(response, operation));
  const withHeaders = (own: SavedHeader[], body: ResponseDefinition): ResponseDefinition => {
    const lines = [...own, ...declared()];
    // An `upstream` lets `--cors` replace a CORS header that comes from the description's example.
    const upstream = lines.some(isCorsHeader) && { upstream: {} };
    return { ...(lines.length > 0 && { headers: describeHeaders(lines) }), ...body, ...upstream };
  };
  const variant = (media: Media, example: Example | undefined): Variant => ({
    mediaType: media.mediaType,
    example: example?.name,
    response: lazy(() => {
      const content = example ? checkedContent(example, media, operation) : sampleFor(media, operation);
      const { contentType, fields } = bodyOf(content, media, operation.references);
      return withHeaders([['Content-Type', contentType]], fields);
    }),
  });
  const variants = (allowsBody(statusCode) ? mediaOf(response, operation) : []).flatMap((media) =>
    media.examples.length > 0 ? media.examples.map((example) => variant(media, example)) : variant(media, undefined),
  );
  return variants.length > 0
    ? variants
    : [{ mediaType: undefined, example: undefined, response: () => withHeaders([], {}) }];
}
