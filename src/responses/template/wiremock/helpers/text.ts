import { javaText } from '../../../../rules/wiremock/java-text.ts';
import { MAX_OUTPUT } from '../../helper.ts';
import { join } from '../../helpers/text.ts';
import {
  asBoolean,
  asInteger,
  asString,
  contentOf,
  type HelperCall,
  secondArgument,
  textOf,
  type WireMockHelper,
} from '../helper.ts';
import { isFalsy } from '../values.ts';
import { formatString } from './string-format.ts';

/** Handlebars.java's string helpers give their second argument for an empty first one. */
function ofText(convert: (text: string, call: HelperCall) => string): WireMockHelper {
  return (call) => (isFalsy(call.value) ? secondArgument(call) : convert(javaText(call.value), call));
}

function padding(hash: HelperCall['hash']): [size: number, pad: string] {
  return [Math.min(asInteger(hash.size), MAX_OUTPUT + 1), asString(hash.pad ?? ' ') || ' '];
}

function replaced(text: string, target: string, replacement: string): string {
  return join(target === '' ? ['', ...text, ''] : text.split(target), replacement);
}

/** Breaks lines at spaces, and never inside a word. */
function wrapped(text: string, width: number): string {
  const lines: string[] = [];
  let start = 0;
  while (start < text.length) {
    if (text[start] === ' ') start++;
    else if (text.length - start <= width) break;
    else {
      const last = text.slice(start, start + width + 1).lastIndexOf(' ');
      const end = last === -1 ? text.indexOf(' ', start + width) : start + last;
      if (end === -1) break;
      lines.push(text.slice(start, end));
      start = end + 1;
    }
  }
  return [...lines, text.slice(start)].join('\n');
}

export const TEXT_HELPERS: Record<string, WireMockHelper> = {
  upper: ofText((text) => text.toUpperCase()),
  lower: ofText((text) => text.toLowerCase()),
  capitalizeFirst: ofText((text) => text.replace(/^./su, (first) => first.toUpperCase())),
  capitalize: ofText((text, { hash }) =>
    (asBoolean(hash.fully ?? false) ? text.toLowerCase() : text).replace(/(?<!\S)\S/gu, (first) => first.toUpperCase()),
  ),
  ljust: ofText((text, { hash }) => text.padEnd(...padding(hash))),
  rjust: ofText((text, { hash }) => text.padStart(...padding(hash))),
  center: ofText((text, { hash }) => {
    const [size, pad] = padding(hash);
    return text.padStart(Math.floor((size + text.length) / 2), pad).padEnd(size, pad);
  }),
  substring: ofText((text, { params }) => {
    const [start, end] = [asInteger(params[0]), asInteger(params[1] ?? text.length)];
    if (start < 0 || start > end || end > text.length)
      throw new Error(`a text of length ${text.length} has no part from ${start} to ${end}`);
    return text.slice(start, end);
  }),
  replace: ofText((text, { params }) => replaced(text, asString(params[0]), asString(params[1]))),
  slugify: ofText((text) =>
    text
      .trim()
      .replace(/[^\p{L}\s]/gu, '')
      .replace(/\s/g, '-')
      .toLowerCase(),
  ),
  stripTags: ofText((text) => text.replace(/<[^>]*(>|$)/g, (tag, end) => (end ? '' : tag))),
  abbreviate: ofText((text, { params }) => {
    const width = asInteger(params[0]);
    if (width < 4) throw new Error('the width must be at least 4');
    return text.length > width ? `${text.slice(0, width - 3)}...` : text;
  }),
  wordWrap: ofText((text, { params }) => wrapped(text, Math.max(1, asInteger(params[0])))),
  stringFormat: ofText((text, { params }) => formatString(text, params)),
  cut: ({ value, params }) => (isFalsy(value) ? '' : replaced(javaText(value), asString(params[0] ?? ' '), '')),
  defaultIfEmpty: ({ value, params }) => (isFalsy(value) ? (params[0] ?? '') : textOf(value)),
  trim: (call) => contentOf(call).trim(),
};
