import { createHash } from 'node:crypto';
import { bodyRules, requestHeadRules } from '../../formats/common/exact-request.ts';
import { canonicalJson, type Json } from '../../lib/json/value.ts';
import type { MockDefinition } from '../../mocks/definition.ts';
import type { RequestDigests } from '../../mocks/mock.ts';
import type { Settings } from '../../mocks/settings.ts';
import type { MockRequest } from '../../request/request.ts';
import type { Rule } from '../../rules/condition.ts';
import type { Scope } from '../../state/scope.ts';
import { censorOf } from './censor.ts';
import { IgnoredFields } from './ignored.ts';
import { Redactor } from './redactor.ts';
import type { CapturedResponse } from './response.ts';
import { headerRules, isCredentialHeader, matchedVaryNames } from './varying-headers.ts';

export const digestOf = (text: string): string => createHash('sha256').update(text).digest('hex');
const shortDigestOf = (value: Json): string => digestOf(canonicalJson(value)).slice(0, 12);

/** A request that is to be recorded. */
export interface LiveRequest {
  scope: Scope;
  /** The settings as they were when the request arrived. */
  settings: Settings;
  request: MockRequest;
  /** The host that a replay must be addressed to, if any. */
  origin: string | undefined;
}

/** Builds the match rules of a recording, and the digests that tell whether a later request is the same. */
export class RecordedRequest {
  readonly digests: RequestDigests;
  readonly #live: LiveRequest;
  readonly #redactor: Redactor;
  readonly #rules: Rule[];

  constructor(live: LiveRequest, { statusCode, headers }: CapturedResponse, redactor: Redactor) {
    const { request, settings } = live;
    const ignored = new IgnoredFields(settings.recordIgnore ?? [], request);
    const ownNames = (settings.recordHeaders ?? []).map((name) => name.toLowerCase());
    const rulesFrom = (chosen: Redactor): Rule[] => {
      const censor = censorOf(chosen, ignored);
      return [
        ...requestHeadRules(request, statusCode, censor),
        ...bodyRules(request, censor),
        ...headerRules(ownNames, request, chosen),
      ];
    };
    this.#live = live;
    this.#redactor = redactor;
    this.#rules = rulesFrom(redactor);
    const unredacted =
      redactor.state.locations.size > 0 ? rulesFrom(new Redactor(request, { recordKeep: ['*'] })) : this.#rules;
    this.digests = {
      matched: this.#digestOf(this.#rules),
      unredacted: shortDigestOf([unredacted, this.#credentials()]),
      headers: Array.from(request.headers, ([name, values]) => [name, shortDigestOf(values)]),
      varyNames: matchedVaryNames(headers, request, ignored).filter((name) => !ownNames.includes(name)),
    };
  }

  /** The same request gets the same id in every run. Ids are lower case, so they differ as file names on any system. */
  get id(): string {
    const { method, segments } = this.#live.request;
    const words = `${method} ${segments.join(' ')}`.toLowerCase().match(/[a-z\d]+/g) ?? [];
    return `${words.join('-').slice(0, 60) || 'request'}-${this.#digestOf(this.#rulesWith(this.digests.varyNames))}`;
  }

  /** Returns the fields of a mock that matches this request, including the headers in `varyNames`. */
  matchDefinition(varyNames: readonly string[]): MockDefinition {
    const { origin } = this.#live;
    return { ...(origin && { origin }), matchRule: { type: 'allOf', rules: this.#rulesWith(varyNames) } };
  }

  /** Responses to one request may differ in their Vary, as a 404 and a later 200 often do, yet form one sequence. */
  isRepeatOf(earlier: RequestDigests | undefined): boolean {
    if (earlier?.matched !== this.digests.matched) return false;
    const [before, now] = [new Map(earlier.headers), new Map(this.digests.headers)];
    return [...earlier.varyNames, ...this.digests.varyNames].every((name) => before.get(name) === now.get(name));
  }

  #rulesWith(varyNames: readonly string[]): Rule[] {
    return [...this.#rules, ...headerRules(varyNames, this.#live.request, this.#redactor)];
  }

  #digestOf(rules: Rule[]): string {
    const { scope, origin } = this.#live;
    // One mock serves both schemes.
    return shortDigestOf([scope.name, origin?.replace(/^\w+/, '') ?? null, { type: 'allOf', rules }]);
  }

  /** Returns the headers that identify the caller. Signatures are left out, since they change with each request. */
  #credentials(): string[] {
    const { request } = this.#live;
    return [...request.headers]
      .filter(([name]) => isCredentialHeader(name, request) && !name.includes('signature'))
      .map(([name, values]) => `${name}: ${values.join().replace(/signature=.*/i, '')}`)
      .sort();
  }
}
