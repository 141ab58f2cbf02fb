import type { JSONPathQuery } from 'json-p3';
import type { Step } from '../../lib/json/location.ts';
import type { Json } from '../../lib/json/value.ts';
import { filterObjectsWhole, p3, selectorOf, syntaxOf } from '../../lib/private-apis/json-p3-patches.ts';
import { clip } from '../../lib/text/quote.ts';
import { Unreadable } from '../../request/unreadable.ts';
import { COST } from '../condition.ts';
import { compileRegex } from '../regex/regex.ts';
import type { ReadMode, Source } from '../subject/source.ts';
import { withinTime } from '../time-limit.ts';
import { jsonPathEngine } from './json-path-engine.ts';
import { valueSource } from './value-source.ts';

/** Throws for an invalid regex literal. The standard lets it match nothing, but in a mock it is a mistake. */
function checkRegexes(query: JSONPathQuery): void {
  const { FunctionExtension, StringLiteral } = p3().jsonpath.expressions;
  for (const node of syntaxOf(query)) {
    if (!(node instanceof FunctionExtension) || !['match', 'search'].includes(node.name)) continue;
    const [, pattern] = node.args;
    if (pattern instanceof StringLiteral) compileRegex(pattern.value);
  }
}

function singularSteps(query: JSONPathQuery): Step[] {
  return query.segments.map(({ selectors: [selector] }) => {
    const { name, index } = selector as { name?: string; index?: number };
    return name ?? (index as number);
  });
}

export interface JsonPath {
  /** The steps to the value if the path is singular, or `undefined` if the path is a search. */
  steps: Step[] | undefined;
  /** Returns the selected values. The caller must put a time limit on a search. */
  select(json: Json): Json[];
}

export function compileJsonPath(expression: string, filterObjects = false): JsonPath {
  if (!expression.startsWith('$')) throw new SyntaxError('it must start with "$", as in $.items[0].id');
  const query = jsonPathEngine().compile(expression);
  checkRegexes(query);
  if (filterObjects) filterObjectsWhole(query);
  return { steps: query.singularQuery() ? singularSteps(query) : undefined, select: selectorOf(query) };
}

export function jsonPathSource(expression: string, filterObjects: boolean | undefined, mode: ReadMode): Source {
  const { steps, select } = compileJsonPath(expression, filterObjects);
  const keepsSpelling = mode === 'text' || expression.includes('text(');
  if (steps && !keepsSpelling) return valueSource(steps);
  const id = `jsonPath ${Boolean(filterObjects)} ${keepsSpelling} ${expression}`;
  return {
    id,
    cost: COST.search,
    label: `at ${clip(expression)}`,
    isJson: true,
    read(request) {
      const { body } = request;
      const json = keepsSpelling ? body.jsonAsWritten : body.json;
      if (json instanceof Unreadable) return json;
      if (steps) return select(json);
      return request.remember(id, () => withinTime(request, select, String(body.text).length, () => select(json)));
    },
  };
}
