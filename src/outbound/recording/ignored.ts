import type { JSONValue } from 'json-p3';
import type { Json } from '../../lib/json/value.ts';
import type { MockRequest } from '../../request/request.ts';
import { Unreadable } from '../../request/unreadable.ts';
import { compileJsonPath } from '../../rules/json/json-path.ts';
import { jsonPathEngine } from '../../rules/json/json-path-engine.ts';
import { withinTime } from '../../rules/time-limit.ts';
import { FieldNames } from './field-names.ts';
import { NotRecordedError } from './not-recorded.ts';

/** Other names may begin with `$`, as OData's `$filter` does. */
const isJsonPath = (field: string): boolean => /^\$(?:$|[.[])/.test(field);

/** Throws a `SyntaxError` for an invalid JSONPath. */
export function checkIgnoredField(field: string): void {
  if (isJsonPath(field)) compileJsonPath(field);
}

/** The fields of one request for which a replay accepts any value. */
export class IgnoredFields {
  readonly names: FieldNames;
  readonly #paths: string[];
  readonly #request: MockRequest;

  constructor(fields: readonly string[], request: MockRequest) {
    this.names = new FieldNames(fields.filter((field) => !isJsonPath(field)));
    this.#paths = fields.filter(isJsonPath);
    this.#request = request;
  }

  /** Returns a function that tells whether a location in this JSON is ignored. `length` is that of the JSON's text. */
  inJson(json: Json, length: number): (steps: readonly (string | number)[]) => boolean {
    const select = (): string[] =>
      this.#paths.flatMap((path) =>
        jsonPathEngine()
          .query(path, json as JSONValue)
          .nodes.map(({ location }) => JSON.stringify(location)),
      );
    const found = this.#paths.length === 0 ? [] : withinTime(this.#request, this, length, select);
    if (found instanceof Unreadable)
      throw new NotRecordedError('a JSONPath of recordIgnore takes too long on its body');
    const locations = new Set(found);
    return (steps) => {
      const names = steps.filter((step) => typeof step === 'string');
      return this.names.has(...names) || (locations.size > 0 && locations.has(JSON.stringify(steps)));
    };
  }
}
