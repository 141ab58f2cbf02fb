import { escapeRegex } from '../../../lib/text/regex.ts';
import type { LazyRule } from '../../../mocks/lazy-definition.ts';
import { mediaTypeOf } from '../../../request/media-type.ts';
import type { ResponseDefinition } from '../../../responses/definition.ts';
import { COST, type Rule } from '../../../rules/condition.ts';
import { anyOf, asOneCondition, not } from '../../common/rules.ts';
import { kindOf } from '../media-types.ts';
import type { Operation } from '../operation.ts';
import { hasStreamProperty } from '../requests/body.ts';
import { type Variant, variantsOf } from './variants.ts';

/** One of an operation's mocks. All but the first have one condition, and the last whose condition holds wins. */
interface MockChoice {
  /** The end of the mock's id. */
  suffix: string;
  condition: LazyRule | undefined;
  response(): ResponseDefinition;
}

/** One entry of an operation's `responses`. */
interface DeclaredResponse {
  code: string;
  variants: Variant[];
}

const STATUS_FROM_PREFER = '{{lookup (match request.headers.prefer "code=\\W?([0-9]{3})") 1}}';

const prefers = (name: string, regex: string): Rule => ({
  type: 'headerMatches',
  name: 'Prefer',
  value: `(?:^|[,;\\s])${name}="?${regex}"?\\s*(?:[,;]|$)`,
});
const ANY_PREFERENCE = prefers('(?:code|example)', '[^,;]*');
const NO_CODE = not(prefers('code', '[^,;]*'));
const NO_EXAMPLE = not(prefers('example', '[^,;]*'));

/** Ranks a response code: `default` first, then a range such as `4XX`, then an exact status. */
const specificity = (code: string): number => (code === 'default' ? 0 : /x/i.test(code) ? 1 : 2);

function firstStatus(code: string): number {
  if (code === 'default') return 200;
  // A 3XX range answers with 302, since clients do not follow a 300.
  return /^3xx$/i.test(code) ? 302 : Number(code.replace(/x/gi, '0'));
}

/** The response that sorts first is the main one: a success, else a redirect, else `default`, else an error. */
function sortKey(code: string): string {
  const isRedirect = /^3(?:0[12378]|xx)$/i.test(code);
  return `${code.startsWith('2') ? 0 : isRedirect ? 1 : code === 'default' ? 2 : 3}${code}`;
}

/** Answers a Prefer header that names an unknown code or example, which must not silently get the main response. */
function unknownPreference(all: DeclaredResponse[]): ResponseDefinition {
  const examples = new Set(all.flatMap(({ variants }) => variants.flatMap(({ example }) => example ?? [])));
  const named = examples.size > 0 ? `, and the examples ${[...examples].join(', ')}` : '';
  const codes = all.map(({ code }) => code).join(', ');
  const detail = `Prefer names what this operation does not have. It has the codes ${codes}${named}.`;
  return {
    statusCode: 422,
    headers: { 'Content-Type': 'application/problem+json' },
    json: { title: 'Unprocessable Entity', status: 422, detail },
  };
}

/** Returns one choice for each media type of the variants. All share `rules`, and Accept picks among them. */
function byMediaType(variants: Variant[], suffix: string, rules: Rule[], status: ResponseDefinition): MockChoice[] {
  const offered = variants.filter(
    ({ mediaType }, index) => index === 0 || mediaType !== variants[index - 1]?.mediaType,
  );
  const among = offered.map(({ mediaType = '' }) => mediaType);
  return offered.map(({ mediaType: value = '', response }, index) => {
    const all = index === 0 ? rules : [...rules, { type: 'acceptPrefers', value, among }];
    return {
      suffix: index === 0 ? suffix : `${suffix}-${mediaTypeOf(value).replace(/\W+/g, '-')}`,
      condition: all.length > 0 ? { cost: COST.head, make: () => asOneCondition(all) } : undefined,
      response: () => ({ ...status, ...response() }),
    };
  });
}

/** Returns the choices that select one response by `Prefer: code=`, `Prefer: example=`, or both. */
function byPreference(
  { code, variants }: DeclaredResponse,
  isMain: boolean,
  takenNames: ReadonlySet<string | undefined>,
): MockChoice[] {
  const byCode = prefers('code', code === 'default' ? '[2-5]\\d\\d' : code.replace(/x/gi, '\\d'));
  const status = specificity(code) === 2 ? { statusCode: Number(code) } : { statusTemplate: STATUS_FROM_PREFER };
  const names = new Set(variants.flatMap(({ example }) => example ?? []));
  const byExample = [...names].flatMap((name) => {
    const named = variants.filter(({ example }) => example === name);
    const byName = prefers('example', escapeRegex(name));
    // An example of `default` needs a code beside its name to give it a status, unless `default` is the main response.
    const standsAlone = isMain || (code !== 'default' && !takenNames.has(name));
    return [
      ...byMediaType(named, `-${code}-${name}`, [byCode, byName], status),
      ...(standsAlone ? byMediaType(named, `-${name}`, [NO_CODE, byName], { statusCode: firstStatus(code) }) : []),
    ];
  });
  return [...byMediaType(variants, `-${code}`, [byCode, NO_EXAMPLE], status), ...byExample];
}

/** Many APIs stream when the body says `"stream": true`, and their SDKs then still send `Accept: application/json`. */
function withStreamProperty(choices: MockChoice[], variants: Variant[], operation: Operation): MockChoice[] {
  const types = [...new Set(variants.map(({ mediaType = '' }) => mediaType))];
  const stream = choices[types.findIndex((type) => kindOf(type) === 'events')];
  const byAccept = stream?.condition?.make;
  if (!stream || !byAccept || !hasStreamProperty(operation)) return choices;
  const make = (): Rule => anyOf([byAccept(), { type: 'jsonContains', value: { stream: true } }]);
  return [...choices.filter((choice) => choice !== stream), { ...stream, condition: { cost: COST.body, make } }];
}

/** Returns the mocks through which Prefer and Accept select among an operation's responses. */
export function choicesOf(operation: Operation): MockChoice[] {
  const all = (operation.references.get(operation.field, 'responses')?.members() ?? [])
    .filter(([code]) => /^(?:[2-5](?:\d\d|xx)|default)$/i.test(code))
    .sort(([a], [b]) => specificity(a) - specificity(b))
    .map(([code, field]): DeclaredResponse => ({ code, variants: variantsOf(field, firstStatus(code), operation) }));
  if (all.length === 0) return [{ suffix: '', condition: undefined, response: () => ({ statusCode: 200 }) }];
  const ranked = all.toSorted((a, b) => (sortKey(a.code) < sortKey(b.code) ? -1 : 1));
  const main = ranked[0] as DeclaredResponse;
  // An example's name without a code selects the first response that has such an example.
  const namesBefore = (declared: DeclaredResponse): Set<string | undefined> => {
    const earlier = ranked
      .slice(0, ranked.indexOf(declared))
      .filter((other) => other === main || other.code !== 'default');
    return new Set(earlier.flatMap(({ variants }) => variants.map(({ example }) => example)));
  };
  const byAccept = byMediaType(main.variants, '', [], { statusCode: firstStatus(main.code) });
  const hasPreference = { cost: COST.head, make: () => ANY_PREFERENCE };
  return [
    ...withStreamProperty(byAccept, main.variants, operation),
    { suffix: '-unknown', condition: hasPreference, response: () => unknownPreference(all) },
    ...all.flatMap((declared) => byPreference(declared, declared === main, namesBefore(declared))),
  ];
}
