import { ValidationError } from '../../lib/schema/validation-error.ts';
import type { TemplateSource } from './syntax.ts';

export const MAX_TEMPLATE_LENGTH = 4 * 1024 * 1024;
const MAX_WORDS = 10_000;
const MAX_NESTING = 64;

function* expressionsIn(source: string): Generator<string> {
  for (let start = source.indexOf('{{'); start !== -1; ) {
    const end = source.indexOf('}}', start);
    if (end === -1) return;
    yield source.slice(start + 2, end);
    start = source.indexOf('{{', end);
  }
}

/**
 * Returns a check to call with each template of one response, which limits their combined size. It runs before the
 * parser, which takes seconds on deep or large input.
 */
export function createSizeCheck(): (template: TemplateSource) => void {
  let length = 0;
  let words = 0;
  return ({ source, pointer }) => {
    const refuse = (limit: string): never => {
      throw ValidationError.at(pointer, `the templates of a response may ${limit}`);
    };
    length += source.length;
    if (length > MAX_TEMPLATE_LENGTH) refuse('be 4 MiB long; shorten them');
    /** The depth inside each open block. An `else if` goes one deeper, and ends with its block. */
    const depths = [0];
    for (const expression of expressionsIn(source)) {
      const code = /^~?!/.test(expression) ? '' : expression.replace(/"[^"]*"|'[^']*'/g, 'text');
      words += code.split(/[\s./]+/, MAX_WORDS + 1).length;
      if (words > MAX_WORDS) refuse(`hold ${MAX_WORDS} names and values; use a loop`);
      let depth = depths.at(-1) ?? 0;
      if (/^~?(?:#|\^\s*[^\s~])/.test(code)) depths.push(++depth);
      else if (/^~?\s*else\s+[^\s~]/.test(code)) depths.splice(-1, 1, ++depth);
      else if (/^~?\//.test(code)) depths.pop();
      for (const [bracket] of code.matchAll(/[()]|$/g)) {
        depth += bracket === '(' ? 1 : -bracket.length;
        if (depth > MAX_NESTING) refuse(`be nested ${MAX_NESTING} deep; flatten them`);
      }
    }
  };
}
