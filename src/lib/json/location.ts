import { isObject, type Json, member } from './value.ts';

/** One step into a JSON value: a member's name, an index (from the end if negative), or digits that may be either. */
export type Step = string | number | { either: string };

export function valueAt(root: Json | undefined, steps: readonly Step[]): Json | undefined {
  let value = root;
  for (const step of steps) {
    if (Array.isArray(value) && typeof step !== 'string') {
      value = value.at(typeof step === 'number' ? step : Number(step.either));
    } else if (isObject(value) && typeof step !== 'number') {
      value = member(value, typeof step === 'string' ? step : step.either);
    } else {
      return undefined;
    }
  }
  return value;
}

/** Appends a step to a JSONPath such as `$.items`. */
export function appendToJsonPath(parent: string, step: Step): string {
  if (typeof step !== 'string') return `${parent}[${typeof step === 'number' ? step : step.either}]`;
  return /^[A-Za-z_]\w*$/.test(step) ? `${parent}.${step}` : `${parent}[${JSON.stringify(step)}]`;
}

/** Parses `[a][b]`, `a.b`, `items[0].id` or `$.a["b.c"]`. */
export function parsePropertyPath(text: string): Step[] {
  const path = text.replace(/^\$(?=$|[.[])/, '');
  const step = /\["([^"]*)"\]|\['([^']*)'\]|\[([^[\]]+)\]|(?:^\.?|\.)([^.[\]]+)/y;
  const steps: Step[] = [];
  while (step.lastIndex < path.length) {
    const rest = path.slice(step.lastIndex);
    const [found, doubleQuoted, singleQuoted, bracketed, dotted] = step.exec(path) ?? [];
    if (found === undefined) throw new SyntaxError(`cannot be read from ${JSON.stringify(rest)} on`);
    const bare = bracketed ?? dotted;
    if (bare === undefined) steps.push(doubleQuoted ?? singleQuoted ?? '');
    else steps.push(/^\d+$/.test(bare) ? { either: bare } : bare);
  }
  return steps;
}
