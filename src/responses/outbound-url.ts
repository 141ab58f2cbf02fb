import { parsing, ValidationError } from '../lib/schema/validation-error.ts';
import { type HttpUrl, parseHttpUrl } from '../request/address.ts';
import { type Dynamic, isStatic, type ResponseCompileContext, ResponseError } from './context.ts';
import type { Rendering } from './template/rendering.ts';
import { PLAIN_TEXT_COMPILER, type TextCompiler } from './template/texts.ts';

export type AllowList = Pick<ResponseCompileContext, 'whyForbidden'>;

/** Throws `ValidationError` unless the text is a URL that may be called. */
export function allowedUrl(text: string, pointer: string, { whyForbidden }: AllowList): HttpUrl {
  const url = parsing(pointer, 'not a URL that can be called', () => parseHttpUrl(text));
  const refusal = whyForbidden(url);
  if (refusal !== undefined) throw ValidationError.at(pointer, refusal);
  return url;
}

/** Counts the segments `.` and `..`. Escaping cannot make them harmless, since servers read `%2E` as a dot too. */
function countDotSegments(url: string): number {
  const segments = url.replace(/[?#].*/s, '').split(/[/\\]/);
  return segments.filter((segment) => /^(?:\.|%2e){1,2}$/i.test(segment.trim())).length;
}

/** Compiles a forward's or webhook's URL, or throws `ValidationError`. A templated host is checked at each call. */
export function compileOutboundUrl(
  url: string,
  pointer: string,
  texts: TextCompiler,
  allowList: AllowList,
): Dynamic<string, Rendering> {
  const hasFixedHost = texts === PLAIN_TEXT_COMPILER || !/^(?:\w+:\/\/)?[^/?#]*\{\{/.test(url);
  if (hasFixedHost) allowedUrl(url, pointer, allowList);
  const template = (hasFixedHost ? texts.urlPath : texts.wholeUrl)(url, pointer);
  if (isStatic(template)) return template;
  const ownDotSegments = countDotSegments(url.replace(/\{\{[^{}]*\}\}/g, '_'));
  return (rendering) => {
    const rendered = template(rendering);
    if (countDotSegments(rendered) <= ownDotSegments) return rendered;
    throw new ResponseError('a value in its URL makes a segment "." or "..", which would lead to another path');
  };
}
