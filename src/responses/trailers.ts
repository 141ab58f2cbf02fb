import { pointerTo } from '../lib/json/pointer.ts';
import { ValidationError } from '../lib/schema/validation-error.ts';
import { type HeaderLine, isHopByHop } from '../request/header-lines.ts';
import { type Dynamic, isStatic } from './context.ts';
import type { ResponseDefinition } from './definition.ts';
import { compileHeaderLines, renderHeaderLines } from './header-templates.ts';
import { allowsBody } from './mock-response.ts';
import type { Rendering } from './template/rendering.ts';
import type { TextCompiler } from './template/texts.ts';

/** A client needs these fields before the body, so they may not be trailers (RFC 9110, 6.5.1). */
const HEADER_ONLY =
  /^(?:content-(?:length|type|encoding|range)|host|authorization|www-authenticate|(?:set-)?cookie|age|cache-control|date|expires|location|retry-after|vary)$/i;

/** Returns `undefined` if the response has no trailers. Throws `ValidationError`. */
export function compileTrailers(
  { trailers, statusCode = 200 }: ResponseDefinition,
  pointer: string,
  texts: TextCompiler,
): Dynamic<readonly HeaderLine[] | undefined, Rendering> {
  if (!trailers) return undefined;
  const here = `${pointer}/trailers`;
  const misplaced = Object.keys(trailers).find((name) => HEADER_ONLY.test(name) || isHopByHop(name));
  if (misplaced !== undefined) {
    const cure = /^trailer$/i.test(misplaced) ? 'remove it' : 'move it to "headers"';
    throw ValidationError.at(pointerTo(here, misplaced), `HTTP does not allow ${misplaced} as a trailer; ${cure}`);
  }
  const lines = compileHeaderLines(trailers, here, texts);
  if (lines.length === 0) return undefined;
  if (!allowsBody(statusCode) || statusCode === 205) {
    const cure = 'move them to "headers", or use another status';
    throw ValidationError.at(here, `a ${statusCode} has no body for trailers to follow; ${cure}`);
  }
  if (lines.every((line): line is HeaderLine => isStatic(line[1]))) return lines;
  return (rendering) => renderHeaderLines(lines, rendering);
}
