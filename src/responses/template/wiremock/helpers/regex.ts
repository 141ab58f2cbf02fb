import { interner } from '../../../../lib/intern.ts';
import { fromJava, wholeText } from '../../../../rules/regex/java.ts';
import { compileRegex, type Regex, search } from '../../../../rules/regex/regex.ts';
import { unlessTimedOut } from '../../helpers/search.ts';
import { asString, errorText, textOf, type WireMockHelper } from '../helper.ts';
import { valueList } from '../values.ts';
import { matchResult } from './conditions.ts';

interface JavaRegex {
  regex: Regex;
  groups: number[];
}

const wholeRegexes = interner<Regex>();
const javaRegexes = interner<JavaRegex | undefined>();

function tryCompileRegex(pattern: string): JavaRegex | undefined {
  return javaRegexes(pattern, () => {
    try {
      const { source, groups } = fromJava(pattern);
      return { regex: compileRegex(source), groups };
    } catch {
      return undefined;
    }
  });
}

export const REGEX_HELPERS: Record<string, WireMockHelper> = {
  matches(call) {
    if (call.params.length === 0)
      return errorText('You must specify the string to be matched and the regular expression');
    const [text, pattern] = [textOf(call.value), asString(call.params[0])];
    const regex = wholeRegexes(pattern, () => compileRegex(wholeText(pattern)));
    const { request } = call.rendering.renderContext;
    return matchResult(call, unlessTimedOut(search(request, regex, text.length, () => regex.test(text))));
  },
  regexExtract({ value, params, hash, scope, rendering }) {
    const pattern = asString(params[0]);
    const compiled = tryCompileRegex(pattern);
    if (!compiled) return errorText(`Invalid regex string ${pattern}`);
    const [text, { regex, groups }] = [textOf(value), compiled];
    // If a variable is named, the helper collects the groups of every match.
    const extract = (): (string | null)[] =>
      params.length === 1
        ? (regex.find(text)?.slice(0, 1) ?? [])
        : regex.findAll(text).flatMap((match) => groups.map((number) => match[number] ?? null));
    const found = unlessTimedOut(search(rendering.renderContext.request, regex, text.length, extract));
    if (found.length === 0) return hash.default ?? errorText(`Nothing matched ${pattern}`);
    return params.length === 1 ? found[0] : void scope.variables.set(asString(params[1]), valueList(found));
  },
};
