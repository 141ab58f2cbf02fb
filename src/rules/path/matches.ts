import { type TProperties, Type } from '@sinclair/typebox';
import { parsing } from '../../lib/schema/validation-error.ts';
import { percentDecode } from '../../lib/text/percent.ts';
import { quote } from '../../lib/text/quote.ts';
import { addParam, emptyRecord } from '../../request/fields.ts';
import { splitPath } from '../../request/path.ts';
import type { MockRequest, Params } from '../../request/request.ts';
import { type Read, Unreadable } from '../../request/unreadable.ts';
import { COST, type Rule, verdictOfUnreadable } from '../condition.ts';
import { DISTANCE, pathDistance } from '../distance.ts';
import { showRegex } from '../mismatch.ts';
import { splitRegex } from '../regex/literal-prefix.ts';
import { compileRegex, search } from '../regex/regex.ts';
import { defineRule, type RuleType } from '../rule-type.ts';
import { prefixShape } from './literal.ts';
import { REGEX_RANK } from './rank.ts';

function regexRule(
  name: string,
  description: string,
  options: TProperties,
  readerFor: (rule: Rule) => (request: MockRequest) => string,
): RuleType {
  return defineRule(name, description, { value: Type.String(), ...options }, (rule, context) => {
    const textOf = readerFor(rule);
    // The literal prefix is split off, so that mocks whose regexes differ only there share one compiled regex.
    const { prefix, rest, skip } = splitRegex(rule.value);
    const regex = parsing(context.at('value'), 'not a valid regex', () => compileRegex(rest));
    if (/^[^/]/.test(prefix)) context.warn('value', 'this never holds, since a path starts with "/"');
    const run = <T>(request: MockRequest, use: (text: string) => T): Read<T> | false => {
      const text = textOf(request);
      return text.startsWith(prefix) && search(request, regex, text.length, () => use(text.slice(skip)));
    };

    const capture = (request: MockRequest): Params | undefined => {
      const groups = run(request, regex.groups);
      if (!groups || groups instanceof Unreadable) return undefined;
      const params = emptyRecord();
      for (const [group, text] of Object.entries(groups)) {
        if (typeof text === 'string') addParam(params, group, percentDecode(text));
      }
      return params;
    };

    return {
      rule,
      cost: COST.head,
      test(request) {
        const found = run(request, regex.test);
        return found instanceof Unreadable ? verdictOfUnreadable(found) : found;
      },
      explain(request) {
        const text = textOf(request);
        const found = run(request, regex.test);
        const got = found instanceof Unreadable ? found.reason : quote(text);
        const distance = prefix.length > 1 ? pathDistance(prefix, text.slice(0, prefix.length)) : DISTANCE.unknownPath;
        const hint = prefix.startsWith('/mock/') ? 'rules see the path after /mock' : undefined;
        return [{ rule: name, expected: `a match for ${showRegex(rule.value)}`, got, hint, distance, isPath: true }];
      },
      observe: (request) => quote(textOf(request)),
      path: {
        shape: prefixShape(splitPath(prefix)),
        rank: REGEX_RANK,
        form: { kind: 'opaque' },
        // A regex sees the path as sent, while other rules match many encodings of one path, so it cannot cover them.
        covers: () => false,
        capture: regex.groupNames.length > 0 ? capture : undefined,
        captureNames: regex.groupNames,
      },
    };
  });
}

const pathMatches = regexRule(
  'pathMatches',
  'The regex is found in the path as sent. Named groups are captures.',
  {},
  () => (request) => request.path,
);

const urlMatches = regexRule(
  'urlMatches',
  'The regex is found in the path and query as sent. Named groups are captures.',
  { ignoreEmptyQuery: Type.Optional(Type.Boolean({ description: 'A `?` with no query after it is dropped first.' })) },
  ({ ignoreEmptyQuery }) =>
    ({ url, path }) =>
      ignoreEmptyQuery && url.length === path.length + 1 ? path : url,
);

export const PATH_REGEX_RULES = [pathMatches, urlMatches];
