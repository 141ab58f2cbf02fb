import { compileWebhook, type Webhook } from '../forward/webhook.ts';
import type { Json } from '../json/value.ts';
import { type MockRequest, NO_PARAMS } from '../request/request.ts';
import type { Responder } from '../responses/compile.ts';
import type { ResponseContext } from '../responses/occasion.ts';
import { compileResponses } from '../responses/order.ts';
import { alternativesOf, Branch, MAX_BRANCHES, TooManyBranches } from '../rules/branch.ts';
import { compileRule, emptyNotes, type Notes } from '../rules/compile.ts';
import type { Condition, Mismatch, Rule } from '../rules/condition.ts';
import { explainAll } from '../rules/logic.ts';
import { compileOrigin } from '../rules/origin.ts';
import { compileRoute } from '../rules/route.ts';
import type { RuleTypes } from '../rules/table.ts';
import { check } from '../schema/check.ts';
import { type Flaw, Invalid } from '../schema/invalid.ts';
import { pointerAsWritten } from '../schema/keys.ts';
import { quote } from '../text/quote.ts';
import { MockDefinition } from './definition.ts';

/** What a server lets its mocks use. */
export interface Toolkit extends Pick<ResponseContext, 'filesRoot' | 'helpers' | 'whyForbidden'> {
  ruleTypes: RuleTypes;
  /** The most that a rule may decompress. */
  maxBody: number;
}

/** What a recorded mock's definition does not show. */
export interface Sequence {
  /** Of its last response. */
  digest: string;
  lastBytes: number;
  /** How often that has come again. The repeats are only written out once another answer follows. */
  repeats: number;
  bytes: number;
}

type Identity = Pick<Mock, 'id' | 'serial' | 'scope' | 'sequence' | 'folder'>;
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
  flawsIn(request: MockRequest): Mismatch[] {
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
  readonly definition: MockDefinition;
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
  ) {
    this.id = id;
    this.scope = scope;
    this.definition = definition;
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
}

/** Validates and compiles a definition as a user sent it. Throws `Invalid`. */
export function compileMock(
  identity: Identity,
  input: Json,
  toolkit: Toolkit,
  ownFolder: ResponseContext['ownFolder'],
): { mock: Mock; warnings: Flaw[] } {
  const notes = emptyNotes();
  try {
    const definition = check(MockDefinition, input, '', notes.warnings);
    const alternatives = compileAlternatives(definition, '', notes, toolkit.ruleTypes);
    const requirement = definition.requires && compileRule(definition.requires, '/requires', notes, toolkit.ruleTypes);
    const { warnings, capturesMade: captureNames } = notes;
    const { filesRoot, helpers, whyForbidden } = toolkit;
    const context = { filesRoot, ownFolder, helpers, whyForbidden, captureNames, warnings };
    const responder = compileResponses(definition, context);
    const webhooks = definition.webhooks?.map((one, index) => compileWebhook(one, `/webhooks/${index}`, context));
    return { mock: new Mock(identity, definition, alternatives, { responder, webhooks, requirement }), warnings };
  } catch (error) {
    if (!(error instanceof Invalid)) throw error;
    throw new Invalid(error.flaws.map((flaw) => ({ ...flaw, pointer: pointerAsWritten(input, flaw.pointer) })));
  }
}

/** The ways in which a route, a rule and an origin can all hold. */
export function compileAlternatives(
  { route, matchRule, origin }: { route?: string; matchRule?: Rule; origin?: string },
  base: string,
  notes: Notes,
  types: RuleTypes,
): Condition[][] {
  if (route === undefined && matchRule === undefined) {
    throw Invalid.at(`${base}/matchRule`, '"route" or "matchRule" is required; "route": "/*" takes every request');
  }
  const conditions = route === undefined ? [] : compileRoute(route, `${base}/route`);
  notes.capturesMade.push(...conditions.flatMap(({ path }) => path?.captureNames ?? []));
  if (matchRule) conditions.push(compileRule(matchRule, `${base}/matchRule`, notes, types));
  if (origin !== undefined) conditions.push(compileOrigin(origin, `${base}/origin`));
  for (const { name, pointer } of notes.capturesUsed) {
    if (notes.capturesMade.includes(name)) continue;
    notes.warnings.push({
      pointer,
      message: `no path of this mock captures ${quote(name)}; for a query, use queryEquals`,
    });
  }
  try {
    return alternativesOf(conditions);
  } catch (error) {
    if (!(error instanceof TooManyBranches)) throw error;
    throw Invalid.at(
      `${base}/matchRule`,
      `its anyOf rules allow more than ${MAX_BRANCHES} paths; split it into several mocks`,
    );
  }
}
