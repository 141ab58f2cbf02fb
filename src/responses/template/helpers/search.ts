import { interner } from '../../../lib/intern.ts';
import type { MockRequest } from '../../../request/request.ts';
import { type Read, Unreadable } from '../../../request/unreadable.ts';
import { parseXml } from '../../../request/xml.ts';
import { compileRegex, search } from '../../../rules/regex/regex.ts';
import { withinTime } from '../../../rules/time-limit.ts';
import { compileXPath } from '../../../rules/xml/xpath.ts';
import { type Helper, isTrue, textOf, UNKNOWN } from '../helper.ts';

const cache = interner<ReturnType<typeof compileXPath>>();

function xpathOf(expression: string, isMarkup: boolean): ReturnType<typeof compileXPath> {
  const compile = () => compileXPath({ expression, anyNamespace: true }, isMarkup ? 'markup' : 'values');
  return cache(`${isMarkup} ${expression}`, compile);
}

export function unlessTimedOut<T>(found: Read<T>): T {
  if (found instanceof Unreadable) throw new Error('the search takes too long; narrow it');
  return found;
}

function documentOf(text: string, request: MockRequest): object {
  const { body } = request;
  return text === body.text && !(body.xml instanceof Unreadable) ? body.xml : parseXml(text);
}

export const SEARCH_HELPERS: Record<string, Helper> = {
  match: {
    takes: [2, 2],
    check: ([, source]) => source === UNKNOWN || compileRegex(textOf(source)),
    call([value, source], _named, { request }) {
      const [text, regex] = [textOf(value), compileRegex(textOf(source))];
      return unlessTimedOut(search(request, regex, text.length, () => regex.find(text)));
    },
  },
  xpath: {
    takes: [2, 2],
    named: ['markup', 'first'],
    check: ([, expression]) => expression === UNKNOWN || xpathOf(textOf(expression), false),
    call([value, expression], { markup, first }, { request }) {
      const [text, select] = [textOf(value), xpathOf(textOf(expression), isTrue(markup))];
      if (text === '') return isTrue(first) ? undefined : [];
      const document = documentOf(text, request);
      const found = unlessTimedOut<string[]>(withinTime(request, select, text.length, () => select(document)));
      return isTrue(first) ? found[0] : found;
    },
  },
};
