import { type MockRequest, NO_PARAMS } from '../request/request.ts';
import type { Responder } from '../responses/compile.ts';
import type { ResponseContext } from '../responses/context.ts';
import type { Webhook } from '../responses/webhook.ts';
import { Branch } from '../rules/branch.ts';
import type { Condition, Mismatch } from '../rules/condition.ts';
import { explainAll } from '../rules/evaluate.ts';
import type { RuleTypes } from '../rules/table.ts';
import type { MockDefinition } from './definition.ts';

/** What a server lets its mocks use. */
export interface CompileOptions extends Pick<ResponseContext, 'filesRoot' | 'helpers' | 'whyForbidden'> {
  ruleTypes: RuleTypes;
  /** The most that a rule may decompress. */
  maxBody: number;
}

/** What the recorder needs to know of an earlier request, in order to compare the next one with it. */
export interface RequestDigests {
  /** Of what a replay matches, but for the headers that Vary names. */
  matched: string;
  /** Of the same with its credentials. */
  unredacted: string;
  /** Of each header, by its name. */
  headers: [name: string, digest: string][];
  /** The headers that Vary has named in any answer of the sequence. */
  varyNames: string[];
}

/** What a recorded mock's definition does not show. */
export interface Sequence {
  /** Of its last response. */
  digest: string;
  lastBytes: number;
  /** How often that has come again. The repeats are only written out once another answer follows. */
  repeats: number;
  bytes: number;
  /** Of its last request. A sequence that an earlier release stored in Redis has none. */
  request?: RequestDigests;
}

export type Identity = Pick<Mock, 'id' | 'serial' | 'scope' | 'sequence' | 'folder'>;
type Actions = Pick<Mock, 'responder' | 'webhooks' | 'requirement'>;

/** One way in which a mock can match. This is what the router holds. */
export class Candidate extends Branch {
  readonly mock: Mock;
  /** Among its mock's candidates. */
  readonly index: number;
  /** The conditions other than the path, for precedence. */
  readonly conditionCount: number;

  constructor(mock: Mock, conditions: readonly Condition[], index: number) {
    super(conditions);
    this.mock = mock;
    this.index = index;
    this.conditionCount = conditions.length - Number(this.hasPath) + Number(mock.scenario?.state !== undefined);
  }

  /** What keeps a request that it matches from meeting its mock's requirement. */
  unmetRequirements(request: MockRequest): Mismatch[] {
    const { requirement } = this.mock;
    return requirement ? explainAll([requirement], request, this.capture?.(request) ?? NO_PARAMS) : [];
  }
}

/** A compiled definition. */
export class Mock {
  /** In its own scope, and only for `Usage`. Here rather than in a table, which would cost each request a cache miss. */
  calls = 0;
  readonly id: string;
  /** The name of the scope that it was registered in. */
  readonly scope: string | null;
  /** Tells it from earlier mocks of its id. */
  readonly serial: number;
  /** Greater for a later registration. Mocks from files have theirs from their place, and come before all others. */
  order: number;
  readonly times: number | undefined;
  readonly ttlMs: number | undefined;
  readonly scenario: MockDefinition['scenario'];
  /** It was recorded in this run. */
  readonly isRecorded: boolean;
  /** A request for which it is the winner, and which fails this, is invalid. */
  readonly requirement: Condition | undefined;
  readonly responder: Responder;
  readonly webhooks: readonly Webhook[] | undefined;
  // Every request reads the fields above, so they lie together. Few read those below.
  /** With Redis, it tells the mock from others of its id on all replicas, as `serial` does here. */
  stamp: string | undefined = undefined;
  /** Its definition, but without the rules and the response if those are made on first use. */
  readonly outline: MockDefinition;
  readonly #complete: (() => MockDefinition) | undefined;
  registeredAt = Date.now();
  /** Of the file that it came from. */
  readonly folder: string | undefined;
  readonly sequence: Sequence | undefined;
  readonly priority: number;
  readonly candidates: readonly Candidate[];

  constructor(
    { id, serial, scope, sequence, folder }: Identity,
    definition: MockDefinition,
    alternatives: Condition[][],
    { responder, webhooks, requirement }: Actions,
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
