import type * as Re2 from 're2js';
import { interner } from '../../lib/intern.ts';
import { lazyPackage } from '../../lib/lazy.ts';
import type { MockRequest } from '../../request/request.ts';
import type { Read } from '../../request/unreadable.ts';
import { withinTime } from '../time-limit.ts';
import { toJavaScript, toRe2 } from './dialects.ts';

const re2 = lazyPackage<typeof Re2>('re2js');

/** Past this length, RE2's DFA is fast enough to be worth the memory that it keeps. */
const SHORT_TEXT = 512;
/** Past this length RE2 gets a time limit too, since even linear time is long for a large regex. */
const LONG_TEXT = 8192;

export type Groups = Record<string, string | undefined>;

export interface Regex {
  readonly isLinear: boolean;
  readonly groupNames: readonly string[];
  /** This method has no time limit. Wrap the call in `search` unless a limit is already in force. */
  test(text: string): boolean;
  groups(text: string): Groups | undefined;
  /** Returns the first match, followed by its groups. */
  find(text: string): (string | null)[] | undefined;
  /** Returns every match, each followed by its groups. */
  findAll(text: string): (string | null)[][];
}

const shared = interner<Regex>();

/** Compiles with RE2, which runs in linear time, unless lookaround or backreferences need JavaScript's engine. */
export function compileRegex(source: string, ignoreCase = false): Regex {
  return shared(`${ignoreCase} ${source}`, () => compile(source, ignoreCase));
}

function compile(source: string, ignoreCase: boolean): Regex {
  try {
    return linear(source, ignoreCase);
  } catch (re2Error) {
    try {
      return backtracking(source, ignoreCase);
    } catch (error) {
      // For these features RE2 only says that it lacks them, so JavaScript's error is the one that names the mistake.
      const { message } = (/\(\?<?[=!]|\\[1-9k]/.test(source) ? error : re2Error) as Error;
      throw new SyntaxError(message.replace(/^error parsing regexp: |^Invalid regular expression: .*: /s, ''));
    }
  }
}

/** Runs `use`, which applies the regex to `length` characters, under a time limit unless it is sure to be quick. */
export function search<T>(request: MockRequest, regex: Regex, length: number, use: () => T): Read<T> {
  return regex.isLinear && length <= LONG_TEXT ? use() : withinTime(request, regex, length, use);
}

const listOf = (found: string[] | null): (string | null)[] | undefined =>
  found ? Array.from(found, (group) => group ?? null) : undefined;

function linear(source: string, ignoreCase: boolean): Regex {
  const { RE2JS } = re2();
  const compiled = RE2JS.compile(toRe2(source), ignoreCase ? RE2JS.CASE_INSENSITIVE : 0);
  return {
    isLinear: true,
    groupNames: Object.keys(compiled.namedGroups()),
    test: (text) => (text.length <= SHORT_TEXT ? compiled.exec(text) !== null : compiled.test(text)),
    groups: (text) => (compiled.exec(text) as { groups?: Groups } | null)?.groups,
    find: (text) => listOf(compiled.exec(text) as string[] | null),
    findAll(text) {
      const [matcher, matches] = [compiled.matcher(text), [] as (string | null)[][]];
      while (matcher.find())
        matches.push(Array.from({ length: matcher.groupCount() + 1 }, (_, number) => matcher.group(number)));
      return matches;
    },
  };
}

function backtracking(source: string, ignoreCase: boolean): Regex {
  const compiled = toJavaScript(source, ignoreCase);
  return {
    isLinear: false,
    groupNames: Array.from(compiled.source.matchAll(/\(\?<([^=!>][^>]*)>/g), (found) => found[1] as string),
    test: (text) => compiled.test(text),
    groups: (text) => compiled.exec(text)?.groups,
    find: (text) => listOf(compiled.exec(text)),
    findAll: (text) =>
      Array.from(text.matchAll(new RegExp(compiled, `${compiled.flags}g`)), (found) => listOf(found) ?? []),
  };
}
