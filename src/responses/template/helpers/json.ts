import { interner } from '../../../lib/intern.ts';
import { parseJsonAsWritten } from '../../../lib/json/parse.ts';
import type { Json } from '../../../lib/json/value.ts';
import type { MockRequest } from '../../../request/request.ts';
import { compileJsonPath, type JsonPath } from '../../../rules/json/json-path.ts';
import { withinTime } from '../../../rules/time-limit.ts';
import { type Helper, isTrue, jsonOf, textOf, UNKNOWN } from '../helper.ts';
import { unlessTimedOut } from './search.ts';

const cache = interner<JsonPath>();
const pathOf = (expression: string, filterObjects = false): JsonPath =>
  cache(`${filterObjects} ${expression}`, () => compileJsonPath(expression, filterObjects));

/** Caches the last result of `parse` for the request, since a template may query one text many times. */
export function parseCached<T>(text: string, request: MockRequest, parse: (text: string) => T): T {
  const last = request.remember<{ text?: string; json?: T }>(parse, () => ({}));
  if (last.text !== text) Object.assign(last, { json: parse(text), text });
  return last.json as T;
}

const parsed = (text: string, request: MockRequest): Json => parseCached(text, request, parseJsonAsWritten);

export const JSON_HELPERS: Record<string, Helper> = {
  json: { takes: [1, 1], call: ([value]) => jsonOf(value) },
  parseJson: { takes: [1, 1], call: ([text], _named, { request }) => parsed(textOf(text), request) },
  /** This helper only marks its argument, which `Rewriter` then writes as JSON of the argument's own type. */
  typed: { takes: [1, 1], call: ([value]) => value },
  jsonPath: {
    takes: [2, 2],
    named: ['filterObjects'],
    check: ([, expression]) => expression === UNKNOWN || pathOf(textOf(expression)),
    call([subject, expression], { filterObjects }, { request }) {
      if (subject === undefined || subject === '') return undefined;
      const json = typeof subject === 'string' ? parsed(subject, request) : (subject as Json);
      const { steps, select } = pathOf(textOf(expression), isTrue(filterObjects));
      if (steps) return select(json)[0];
      return unlessTimedOut(withinTime(request, select, request.raw.body.length, () => select(json)));
    },
  },
};
