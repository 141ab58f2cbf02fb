// Names a mock in text for people. The dashboard's `ui/mocks/label.ts` must give the same labels.
import { clip, quote, showName } from '../lib/text/quote.ts';
import type { Rule } from '../rules/condition.ts';
import { showJson } from '../rules/mismatch.ts';
import type { MockDefinition } from './definition.ts';
import type { Mock } from './mock.ts';
import type { MockSet } from './mock-set.ts';

/** The ids that the client and an API import make up. An id from OpenAPI ends in the name of its operation. */
const RANDOM_ID = /^(?:mock-[\da-f]{8}-[\da-f]{4}|import-[\da-f]{8}(?:-\d+|-(.+?))?(?:~\d+)?)$/;
const RULES_SHOWN = 3;

export const isRandomId = (id: string): boolean => RANDOM_ID.test(id);

const partsOf = (rule: Rule): Rule[] => (rule.type === 'allOf' ? rulesIn(rule).flatMap(partsOf) : [rule]);
const rulesIn = ({ rules }: Rule): Rule[] => (rules ?? []) as Rule[];

function showRule(rule: Rule): string {
  const { type, name, expression, property, username, value, base64 } = rule;
  if (type === 'allOf') return rulesIn(rule).map(showRule).join(' and ');
  if (type === 'anyOf') return `(${rulesIn(rule).map(showRule).join(' or ')})`;
  const subject = name ?? expression ?? property ?? username;
  const head = typeof subject === 'string' ? `${type} ${subject}` : type;
  if (/^(?:not|within|wiremockWithin)$/.test(type) && rule.rule) return `${head} (${showRule(rule.rule as Rule)})`;
  const operand = base64 ?? value;
  return operand === undefined ? head : `${head}: ${showJson(operand)}`;
}

/** Describes what a mock matches, such as `GET /users (queryEquals page: "2")`. */
function describe({ route, matchRule, origin, scenario }: MockDefinition, operation: string | undefined): string {
  // The operation's name says more than the rules that were generated for it, which may not have been built yet.
  if (operation !== undefined && route !== undefined) return `${clip(route)} (${clip(operation)})`;
  const all = matchRule ? partsOf(matchRule) : [];
  const inRoute = (route === undefined ? [/^methodEquals$/, /^path(?:Equals|Pattern)$/] : []).flatMap(
    (types) => all.find(({ type }) => types.test(type)) ?? [],
  );
  const head = clip(route?.trim() ?? inRoute.map(({ value }) => value).join(' '));
  const rules = all.filter((rule) => !inRoute.includes(rule));
  const details = [
    ...rules.slice(0, RULES_SHOWN).map((rule) => clip(showRule(rule))),
    rules.length > RULES_SHOWN && `${rules.length - RULES_SHOWN} more`,
    origin && `origin: ${quote(origin)}`,
    scenario?.state && `scenario ${clip(scenario.name)}: ${quote(scenario.state)}`,
  ]
    .filter(Boolean)
    .join(', ');
  return head && details ? `${head} (${details})` : head || details || 'any request';
}

/** Returns the route and main rules of a mock that was given no id, or `undefined` for any other mock. */
export function labelOf({ id, outline, isNumbered }: Mock): string | undefined {
  const [randomId, operation] = RANDOM_ID.exec(id) ?? [];
  if (randomId === undefined && !isNumbered) return undefined;
  const label = describe(outline, operation).replace(/[\p{Cc}\u2028\u2029]+/gu, ' ');
  // An id that is made of a file's name and a position says where to find the mock, so it is kept.
  return randomId === undefined ? `${label} [${showName(id)}]` : label;
}

/** Names a mock within a sentence: by its id in quotes or, if it was given none, by its route and main rules. */
export const nameOf = (mock: Mock): string => labelOf(mock) ?? quote(mock.id);

/** Works like `nameOf` for the mock of a journal entry, which may be gone by now. */
export function nameById(id: string, mocks: Pick<MockSet, 'find'>, showId: (id: string) => string = quote): string {
  const mock = mocks.find(id);
  if (mock) return labelOf(mock) ?? showId(id);
  return isRandomId(id) ? 'a deleted mock' : showId(id);
}
