// Describes a mock that has a random id. The server's `mocks/label.ts` must give the same labels.
import type { Mock } from '../../client/generated.ts';
import type { AnyRule } from './summary.ts';

/** The ids that the client and an API import make up. An id from OpenAPI ends in the name of its operation. */
const RANDOM_ID = /^(?:mock-[\da-f]{8}-[\da-f]{4}|import-[\da-f]{8}(?:-\d+|-(.+?))?(?:~\d+)?)$/;
const RULES_SHOWN = 3;
const SHOWN_LENGTH = 120;

export const isRandomId = (id: string): boolean => RANDOM_ID.test(id);

const clip = (text: string): string => (text.length > SHOWN_LENGTH ? `${text.slice(0, SHOWN_LENGTH)}…` : text);
const partsOf = (rule: AnyRule): AnyRule[] => (rule.type === 'allOf' ? (rule.rules ?? []).flatMap(partsOf) : [rule]);

/** A large number has lost digits in parsing, so it is left out rather than shown wrongly. */
const showJson = (json: unknown): string =>
  JSON.stringify(json, (_key, value) =>
    typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER ? '…' : value,
  );

function showRule({ type, rule, rules, name, expression, property, username, value, base64 }: AnyRule): string {
  if (type === 'allOf') return (rules ?? []).map(showRule).join(' and ');
  if (type === 'anyOf') return `(${(rules ?? []).map(showRule).join(' or ')})`;
  const subject = name ?? expression ?? property ?? username;
  const head = typeof subject === 'string' ? `${type} ${subject}` : type;
  if (/^(?:not|within|wiremockWithin)$/.test(type) && rule) return `${head} (${showRule(rule)})`;
  const operand = base64 ?? value;
  return operand === undefined ? head : `${head}: ${showJson(operand)}`;
}

/** Returns a mock's route and main rules, such as `GET /users (queryEquals page: "2")`. */
export function labelOf({ id, definition: { route, matchRule, origin, scenario } }: Mock): string {
  const [, operation] = RANDOM_ID.exec(id) ?? [];
  if (operation !== undefined && route !== undefined) return `${clip(route)} (${clip(operation)})`;
  const all = matchRule ? partsOf(matchRule as AnyRule) : [];
  const inRoute = (route === undefined ? [/^methodEquals$/, /^path(?:Equals|Pattern)$/] : []).flatMap(
    (types) => all.find(({ type }) => types.test(type)) ?? [],
  );
  const head = clip(route?.trim() ?? inRoute.map(({ value }) => value).join(' '));
  const rules = all.filter((rule) => !inRoute.includes(rule));
  const details = [
    ...rules.slice(0, RULES_SHOWN).map((rule) => clip(showRule(rule))),
    rules.length > RULES_SHOWN && `${rules.length - RULES_SHOWN} more`,
    origin && `origin: ${showJson(clip(origin))}`,
    scenario?.state && `scenario ${clip(scenario.name)}: ${showJson(clip(scenario.state))}`,
  ]
    .filter(Boolean)
    .join(', ');
  return head && details ? `${head} (${details})` : head || details || 'any request';
}
