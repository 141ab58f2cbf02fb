import { javaText } from '../../../../rules/wiremock/java-text.ts';
import { MAX_OUTPUT } from '../../helper.ts';
import { join } from '../../helpers/text.ts';
import {
  asBoolean,
  asInteger,
  asString,
  contentOf,
  fallbackOf,
  type HelperCall,
  textOf,
  type WireMockHelper,
} from '../helper.ts';
import { isFalsy } from '../values.ts';
import { formatString } from './string-format.ts';

/** Handlebars.java's string helpers return their second argument if the first is empty. */
function textHelper(convert: (text: string, call: HelperCall) => string): WireMockHelper {
  return (call) => (isFalsy(call.value) ? fallbackOf(call) : convert(javaText(call.value), call));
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
  upper: textHelper((text) => text.toUpperCase()),
  lower: textHelper((text) => text.toLowerCase()),
  capitalizeFirst: textHelper((text) => text.replace(/^./su, (first) => first.toUpperCase())),
  capitalize: textHelper((text, { hash }) =>
    (asBoolean(hash.fully ?? false) ? text.toLowerCase() : text).replace(/(?<!\S)\S/gu, (first) => first.toUpperCase()),
  ),
  ljust: textHelper((text, { hash }) => text.padEnd(...padding(hash))),
  rjust: textHelper((text, { hash }) => text.padStart(...padding(hash))),
  center: textHelper((text, { hash }) => {
    const [size, pad] = padding(hash);
    return text.padStart(Math.floor((size + text.length) / 2), pad).padEnd(size, pad);
  }),
  substring: textHelper((text, { params }) => {
    const [start, end] = [asInteger(params[0]), asInteger(params[1] ?? text.length)];
    if (start < 0 || start > end || end > text.length)
      throw new Error(`a text of length ${text.length} has no part from ${start} to ${end}`);
    return text.slice(start, end);
  }),
  replace: textHelper((text, { params }) => replaced(text, asString(params[0]), asString(params[1]))),
  slugify: textHelper((text) =>
    text
      .trim()
      .replace(/[^\p{L}\s]/gu, '')
      .replace(/\s/g, '-')
      .toLowerCase(),
  ),
  stripTags: textHelper((text) => text.replace(/<[^>]*(>|$)/g, (tag, end) => (end ? '' : tag))),
  abbreviate: textHelper((text, { params }) => {
    const width = asInteger(params[0]);
    if (width < 4) throw new Error('the width must be at least 4');
    return text.length > width ? `${text.slice(0, width - 3)}...` : text;
  }),
  wordWrap: textHelper((text, { params }) => wrapped(text, Math.max(1, asInteger(params[0])))),
  stringFormat: textHelper((text, { params }) => formatString(text, params)),
  cut: ({ value, params }) => (isFalsy(value) ? '' : replaced(javaText(value), asString(params[0] ?? ' '), '')),
  defaultIfEmpty: ({ value, params }) => (isFalsy(value) ? (params[0] ?? '') : textOf(value)),
  trim: (call) => contentOf(call).trim(),
};
