import { appendToJsonPath, type Step, valueAt } from '../../lib/json/location.ts';
import { clip } from '../../lib/text/quote.ts';
import { Unreadable } from '../../request/unreadable.ts';
import { COST } from '../condition.ts';
import { NO_VALUES, type Source } from '../subject/source.ts';

/** Returns the source for one location in a JSON body. All kinds of JSON rule use it, so they share one index. */
export function valueSource(steps: readonly Step[]): Source {
  return {
    id: `json ${JSON.stringify(steps)}`,
    cost: COST.body,
    label: `at ${clip(steps.reduce(appendToJsonPath, '$'))}`,
    isJson: true,
    read({ body: { json } }) {
      if (json instanceof Unreadable) return json;
      const value = valueAt(json, steps);
      return value === undefined ? NO_VALUES : [value];
    },
  };
}
