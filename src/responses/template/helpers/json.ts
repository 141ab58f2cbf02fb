import { interner } from '../../../lib/intern.ts';
import { parseJsonAsWritten } from '../../../lib/json/parse.ts';
import type { Json } from '../../../lib/json/value.ts';
import type { MockRequest } from '../../../request/request.ts';
import { compileJsonPath, type JsonPath } from '../../../rules/json/json-path.ts';
import { withinTime } from '../../../rules/time-limit.ts';
import { type Helper, isTrue, jsonOf, textOf, UNKNOWN } from '../helper.ts';
import { inTime } from './search.ts';

const shared = interner<JsonPath>();
const pathOf = (expression: string, filterObjects = false): JsonPath =>
  shared(`${filterObjects} ${expression}`, () => compileJsonPath(expression, filterObjects));

/** A template may ask many questions of one text, so the last is kept. */
function parsed(text: string, request: MockRequest): Json {
  const last = request.remember<{ text?: string; json: Json }>(parsed, () => ({ json: null }));
  if (last.text !== text) Object.assign(last, { json: parseJsonAsWritten(text), text });
  return last.json;
}

export const JSON_HELPERS: Record<string, Helper> = {
  json: { takes: [1, 1], call: ([value]) => jsonOf(value) },
  parseJson: { takes: [1, 1], call: ([text], _named, { request }) => parsed(textOf(text), request) },
  /** Only marks its argument. `Rewriter` gives it its meaning. */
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
      return inTime(withinTime(request, select, request.raw.body.length, () => select(json)));
    },
  },
};
