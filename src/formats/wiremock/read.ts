import { isObject, type Json } from '../../lib/json/value.ts';
import { START_STATE } from '../../mocks/usage.ts';
import { Field } from '../common/field.ts';
import { idIn } from '../native.ts';
import { type ImportContext, Translation, type Warn } from '../translation.ts';
import { bodyKeyOf } from './body.ts';
import { requestRules } from './request.ts';
import { responseOf } from './response.ts';
import { webhookOf, webhooksIn } from './webhooks.ts';

const KEYS = `request response id uuid name priority scenarioName requiredScenarioState newScenarioState persistent
  metadata insertionIndex postServeActions serveEventListeners $schema meta dirty`.split(/\s+/);

/** Under `mappings`, a document with only these keys is a stub even if it lacks a request or a response. */
export const hasOnlyStubKeys = (document: Json): boolean =>
  isObject(document) && Object.keys(document).every((key) => KEYS.includes(key));

/** Each WireMock priority spans this many native priorities, so that its stubs can be ranked by their order. */
export const RANKS_PER_PRIORITY = 1_000_000;
/** In WireMock the smaller priority wins. Stubs down to this priority still rank below native mocks. */
const MIN_PRIORITY = -99;
const DEFAULT_PRIORITY = 5;

function priorityOf(field: Field | undefined, warn: Warn): number {
  const priority = Math.trunc(field?.number() ?? DEFAULT_PRIORITY);
  if (Math.abs(priority) > 2 ** 31) field?.refuse('a priority is a 32-bit integer');
  if (field && priority < MIN_PRIORITY) warn(field, `below ${MIN_PRIORITY}, a stub also beats native mocks`);
  return -(priority - MIN_PRIORITY + 1) * RANKS_PER_PRIORITY;
}

/** Swaps WireMock's name for the initial state with Mockport's, so that no other state can collide with it. */
const stateOf = (field: Field): string =>
  field.text() === 'Started' ? START_STATE : field.text() === START_STATE ? 'Started' : field.text();

function scenarioOf(stub: Field): object | undefined {
  const [name, state, next] = ['scenarioName', 'requiredScenarioState', 'newScenarioState'].map((key) => stub.get(key));
  if (!name?.text() || !(state?.text() || next?.text())) return undefined;
  return {
    name: name.text(),
    ...(state?.text() && { state: stateOf(state) }),
    ...(next?.text() && { next: stateOf(next) }),
  };
}

function translateStub(
  stub: Field,
  generatedId: string,
  context: ImportContext,
  translation: Translation,
  warn: Warn,
): void {
  stub.allowOnly(KEYS);
  const [request, response] = [stub.get('request') ?? new Field({}), stub.get('response') ?? new Field({})];
  if (!stub.get('request')) warn(stub, 'it has no "request", so as in WireMock it matches every one');
  const rules = [...requestRules(request, warn)];
  const webhooks = webhooksIn(stub, warn);
  const givenId = stub.get('id') ?? stub.get('uuid');
  const description = stub.get('name')?.text();
  const scenario = scenarioOf(stub);
  const definition = {
    matchRule: { type: 'allOf', rules: rules.map(([rule]) => rule) },
    priority: priorityOf(stub.get('priority'), warn),
    optional: true,
    ...(description && { description }),
    ...(scenario && { scenario }),
    response: responseOf(request, response, context, warn),
    ...(webhooks.length > 0 && { webhooks: webhooks.map((hook) => webhookOf(hook, request, warn)) }),
  };
  const sources = new Map([
    ['/response', response.pointer],
    ['/response/forward', `${response.pointer}/proxyBaseUrl`],
    ['/response/headers', `${response.pointer}/headers`],
    ['/response/content', `${response.pointer}/${bodyKeyOf(response)}`],
    ['/response/file', `${response.pointer}/bodyFileName`],
    ['/response/wiremock/bodyFileName', `${response.pointer}/bodyFileName`],
    ...rules.map(([, { pointer }], index): [string, string] => [`/matchRule/rules/${index}`, pointer]),
    ...webhooks.map(({ pointer }, index): [string, string] => [`/webhooks/${index}`, pointer]),
  ]);
  translation.add(givenId ? idIn(givenId) : generatedId, definition, stub, {
    sources,
    isRanked: true,
    isIdGenerated: !givenId,
    isNumbered: !givenId && generatedId !== context.name,
  });
}

/** Reads `{"mappings": […]}`, a bare list, or one stub. */
export function readWireMock(document: Json, context: ImportContext): Translation {
  const translation = new Translation();
  const root = new Field(document);
  const list = isObject(document) ? root.get('mappings') : root;
  for (const [index, stub] of (list?.items() ?? [root]).entries()) {
    const id = list ? `${context.name}-${index + 1}` : context.name;
    const label = isObject(stub.value) ? (stub.value.id ?? stub.value.name) : undefined;
    translation.attempt(typeof label === 'string' ? label : id, (warn) =>
      translateStub(stub, id, context, translation, warn),
    );
  }
  return translation;
}
