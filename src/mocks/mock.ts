import { type MockRequest, NO_PARAMS } from '../request/request.ts';
import type { Responder } from '../responses/compile.ts';
import type { ResponseCompileContext } from '../responses/context.ts';
import type { Webhook } from '../responses/webhook.ts';
import { Branch } from '../rules/branch.ts';
import type { Condition, Mismatch } from '../rules/condition.ts';
import { explainAll } from '../rules/evaluate.ts';
import type { RuleTypes } from '../rules/table.ts';
import type { MockDefinition } from './definition.ts';

/** The server's options and extensions that compiling a mock needs. */
export interface CompileOptions extends Pick<ResponseCompileContext, 'filesRoot' | 'helpers' | 'whyForbidden'> {
  ruleTypes: RuleTypes;
  /** The most bytes that a rule may decompress from a body. */
  maxBody: number;
}

/** What the recorder needs to know of an earlier request, in order to compare the next one with it. */
export interface RequestDigests {
  /** A digest of what a replay matches, apart from the headers that Vary names. */
  matched: string;
  /** A digest of the same parts before redaction, with the request's credentials. */
  unredacted: string;
  /** A digest of each header's values, by the header's name. */
  headers: [name: string, digest: string][];
  /** The headers that Vary has named in any response of the sequence. */
  varyNames: string[];
}

/** The recorder's state for a recorded mock's sequence of responses. It is not part of the definition. */
export interface RecordedSequence {
  /** A digest of the last response. */
  digest: string;
  lastBytes: number;
  /** How often the last response has repeated. The repeats are added only once a different response follows. */
  repeats: number;
  bytes: number;
  /** The digests of the last request. A sequence that an earlier release stored in Redis has none. */
  request?: RequestDigests;
}

export type MockIdentity = Pick<Mock, 'id' | 'serial' | 'scope' | 'sequence' | 'folder'>;
type CompiledParts = Pick<Mock, 'responder' | 'webhooks' | 'requirement'>;

/** One alternative by which a mock can match. The router holds candidates, not mocks. */
export class Candidate extends Branch {
  readonly mock: Mock;
  /** The candidate's position among its mock's candidates. */
  readonly index: number;
  /** The number of conditions other than the path, for precedence. */
  readonly conditionCount: number;

  constructor(mock: Mock, conditions: readonly Condition[], index: number) {
    super(conditions);
    this.mock = mock;
    this.index = index;
    this.conditionCount = conditions.length - Number(this.hasPath) + Number(mock.scenario?.state !== undefined);
  }

  /** Lists how a request that matches this candidate fails the mock's `requires` rule. */
  unmetRequirements(request: MockRequest): Mismatch[] {
    const { requirement } = this.mock;
    return requirement ? explainAll([requirement], request, this.capture?.(request) ?? NO_PARAMS) : [];
  }
}

export class Mock {
  /** The calls in the mock's own scope, for `Usage` only. A separate table would cost each request a CPU cache miss. */
  calls = 0;
  readonly id: string;
  /** The name of the scope that the mock was registered in, or `null` for the channel itself. */
  readonly scope: string | null;
  /** Distinguishes the mock from earlier mocks that had the same id. */
  readonly serial: number;
  /** Later registrations have greater values. Mocks from files are ordered by position, and come before all others. */
  order: number;
  readonly times: number | undefined;
  readonly ttlMs: number | undefined;
  readonly scenario: MockDefinition['scenario'];
  /** Whether the mock was recorded in this run. */
  readonly isRecorded: boolean;
  /** The compiled `requires` rule. A request that selects this mock but fails the rule is invalid. */
  readonly requirement: Condition | undefined;
  readonly responder: Responder;
  readonly webhooks: readonly Webhook[] | undefined;
  // Every request reads the fields above, so they are kept together in memory. Few requests read those below.
  /** With Redis, this distinguishes mocks with the same id across replicas, as `serial` does within one process. */
  stamp: string | undefined = undefined;
  /** The definition, without the rules and the response if those are built on first use. */
  readonly outline: MockDefinition;
  readonly #complete: (() => MockDefinition) | undefined;
  registeredAt = Date.now();
  /** True if the mock's document gave it no id, so that its id was made from its position there. */
  isNumbered = false;
  /** The folder of the file that the mock came from. */
  readonly folder: string | undefined;
  readonly sequence: RecordedSequence | undefined;
  readonly priority: number;
  readonly candidates: readonly Candidate[];

  constructor(
    { id, serial, scope, sequence, folder }: MockIdentity,
    definition: MockDefinition,
    alternatives: Condition[][],
    { responder, webhooks, requirement }: CompiledParts,
    complete?: () => MockDefinition,
  ) {
    this.id = id;
    this.scope = scope;
    this.outline = definition;
    this.#complete = complete;
    this.serial = serial;
    this.order = serial;
    this.folder = folder;
    this.priority = definition.priority ?? 0;
    this.times = definition.times;
    this.ttlMs = definition.ttlMs;
    this.scenario = definition.scenario;
    this.isRecorded = sequence !== undefined;
    this.sequence = sequence;
    this.requirement = requirement;
    this.responder = responder;
    this.webhooks = webhooks;
    this.candidates = alternatives.map((conditions, index) => new Candidate(this, conditions, index));
  }

  get definition(): MockDefinition {
    return this.#complete?.() ?? this.outline;
  }
}
