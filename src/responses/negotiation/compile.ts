import { Type } from '@sinclair/typebox';
import { pointerTo } from '../../lib/json/pointer.ts';
import { ValidationError } from '../../lib/schema/validation-error.ts';
import type { ResponseCompileContext } from '../context.ts';
import type { ResponseDefinition } from '../definition.ts';
import { CODINGS, type Coding } from './codings.ts';
import { CHECKSUM } from './fields.ts';
import { canBeCompressed, canBeConditional, Negotiator } from './negotiator.ts';

export const CompressDefinition = Type.Unsafe<boolean | Coding>({
  enum: [true, false, ...CODINGS],
  description: "Compresses the body. `true` follows the request's Accept-Encoding, and a named coding always applies.",
});

const findName = (fields: object | null | undefined, pattern: RegExp): string | undefined =>
  Object.keys(fields ?? {}).find((name) => pattern.test(name));

/** Returns `undefined` unless the response has `conditional` or `compress`. Throws `ValidationError`. */
export function compileNegotiator(
  definition: ResponseDefinition,
  pointer: string,
  { warnings }: ResponseCompileContext,
): Negotiator | undefined {
  const { conditional = false, compress = false, statusCode = 200, forward = false, headers } = definition;
  if (!conditional && !compress) return undefined;
  const isForwarded = forward !== false;
  if (conditional && isForwarded) {
    const cause = 'a forwarded request keeps its conditions and its range, and the upstream answers them';
    throw ValidationError.at(`${pointer}/conditional`, `${cause}; remove "conditional", or remove "forward"`);
  }
  if (compress) assertCompressible(definition, pointer);
  if (conditional && !canBeConditional(statusCode)) {
    const message = `a ${statusCode} gets no ETag, and HTTP ignores conditions and ranges for it`;
    warnings.push({ pointer: `${pointer}/conditional`, message });
  }
  if (compress && !canBeCompressed(statusCode))
    warnings.push({ pointer: `${pointer}/compress`, message: `a ${statusCode} has no body to compress` });
  const weakensEtag = isForwarded && findName(headers, /^etag$/i) === undefined;
  return new Negotiator({ conditional, compress, isForwarded, weakensEtag });
}

function assertCompressible(definition: ResponseDefinition, pointer: string): void {
  const { compress, statusCode, headers } = definition;
  const here = `${pointer}/compress`;
  if (statusCode === 206) {
    const cure = 'give the whole body with "conditional", or remove "compress"';
    throw ValidationError.at(here, `compressing the body of a 206 would make its Content-Range wrong; ${cure}`);
  }
  if (findName(headers, /^content-encoding$/i) !== undefined) {
    const cure = 'remove that header, or remove "compress" if the body is compressed already';
    throw ValidationError.at(here, `it sets Content-Encoding itself; ${cure}`);
  }
  if (compress === true) return;
  for (const key of ['headers', 'trailers'] as const) {
    const checksum = findName(definition[key], CHECKSUM);
    if (checksum === undefined) continue;
    const cure = 'remove it, or replace "compress" with the compressed bytes and a Content-Encoding';
    const message = `this checksum would not fit the body once it is compressed; ${cure}`;
    throw ValidationError.at(pointerTo(`${pointer}/${key}`, checksum), message);
  }
}
