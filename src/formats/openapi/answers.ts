import { parseJson } from '../../lib/json/parse.ts';
import { isObject } from '../../lib/json/value.ts';
import { lazy } from '../../lib/lazy.ts';
import { unlessInvalid } from '../../lib/schema/validation-error.ts';
import type { ResponseDefinition } from '../../responses/definition.ts';
import { describeHeaders } from '../../responses/describe.ts';
import { allowsBody } from '../../responses/mock-response.ts';
import { isCorsHeader } from '../../responses/upstream/headers.ts';
import type { Field } from '../field.ts';
import type { SavedLine } from '../saved-message.ts';
import { bodyOf, isJsonText, type Media } from './bodies.ts';
import { type Content, type Example, examplesIn, swaggerExample } from './examples.ts';
import { kindOf } from './media-types.ts';
import { contentOf, mediaTypesOf, type Operation } from './operation.ts';
import { headerLines } from './response-headers.ts';
import { sampleOf } from './sample.ts';

/** One way in which an operation can give one of its responses. */
export interface Variant {
  mediaType: string | undefined;
  /** The name of its example. */
  example: string | undefined;
  /** Makes it on the first call. */
  response(): ResponseDefinition;
}

type MediaWithExamples = Media & { examples: Example[] };

function swaggerMedia(response: Field, operation: Operation): MediaWithExamples[] {
  const [schema, examples] = [response.get('schema'), response.get('examples')];
  const shown = (examples?.members() ?? []).filter(([type]) => type.includes('/'));
  const types = new Set([...shown.map(([type]) => type), ...(schema ? mediaTypesOf(operation, 'produces') : [])]);
  return [...(schema && types.size === 0 ? ['application/json'] : types)].map((mediaType) => {
    const example = examples?.get(mediaType);
    return { mediaType, schema, examples: example ? [swaggerExample(example, operation)] : [] };
  });
}

/** Those that have something to show come first, and among them JSON. */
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

function sampleFor({ mediaType, schema, itemSchema }: Media, { sampling, warn }: Operation): Content {
  if (itemSchema) return { data: [sampleOf(itemSchema, sampling, warn)] };
  if (!schema) return kindOf(mediaType) === 'json' ? { data: {} } : { bytes: Buffer.alloc(0) };
  return { data: isObject(schema.value) && schema.value.type === 'file' ? '' : sampleOf(schema, sampling, warn) };
}

/** An author's example is served as it is written, since tests may rely on it. A misfit is only reported. */
function checked(example: Example, { mediaType, schema }: Media, { sampling, references, warn }: Operation): Content {
  const content = example.content();
  if (!schema || !('data' in content) || kindOf(mediaType) !== 'json') return content;
  const data = isJsonText(content.data, schema, references) ? parseJson(content.data) : content.data;
  // The example is all that the answer needs, so a schema that cannot be read does not stop it.
  const converted = unlessInvalid(
    () => sampling.schemas.convert(schema),
    () => true,
  );
  if (!sampling.checker.fits(converted, data))
    warn(example.field, 'this example does not fit its schema, and is served as it is');
  return content;
}

/** The first is the usual one. Those of one media type are next to each other. */
export function variantsOf(written: Field, statusCode: number, operation: Operation): Variant[] {
  const response = operation.references.resolve(written);
  const declared = lazy(() => headerLines(response, operation));
  const answer = (own: SavedLine[], body: ResponseDefinition): ResponseDefinition => {
    const lines = [...own, ...declared()];
    // The mark lets `--cors` replace the vendor's example of a CORS header.
    const mark = lines.some(isCorsHeader) && { upstream: {} };
    return { ...(lines.length > 0 && { headers: describeHeaders(lines) }), ...body, ...mark };
  };
  const variant = (media: Media, example: Example | undefined): Variant => ({
    mediaType: media.mediaType,
    example: example?.name,
    response: lazy(() => {
      const content = example ? checked(example, media, operation) : sampleFor(media, operation);
      const { contentType, fields } = bodyOf(content, media, operation.references);
      return answer([['Content-Type', contentType]], fields);
    }),
  });
  const variants = (allowsBody(statusCode) ? mediaOf(response, operation) : []).flatMap((media) =>
    media.examples.length > 0 ? media.examples.map((example) => variant(media, example)) : variant(media, undefined),
  );
  return variants.length > 0
    ? variants
    : [{ mediaType: undefined, example: undefined, response: () => answer([], {}) }];
}
