import { isObject, type Json } from '../../json/value.ts';
import { START } from '../../mocks/usage.ts';
import { describeHeaders } from '../../responses/describe.ts';
import { Field } from '../field.ts';
import { idIn } from '../native.ts';
import { headerIn, replayableLines } from '../saved-message.ts';
import { type Surroundings, Translation, type Warn } from '../translation.ts';
import { filesNamedBy } from './file-names.ts';
import { requestRules } from './request.ts';
import { isTemplated, responseOf } from './response.ts';
import { Templater } from './template/templater.ts';
import { delayOf } from './timing.ts';

const KEYS = `request response id uuid name priority scenarioName requiredScenarioState newScenarioState persistent
  metadata insertionIndex postServeActions serveEventListeners $schema`.split(/\s+/);

/** Each of WireMock's priorities has this much room for the places of its stubs. */
export const RANKS_PER_PRIORITY = 1_000_000;
/** WireMock's smaller numbers win, and a few may be negative. */
const LEAST_PRIORITY = -99;
const USUAL_PRIORITY = 5;

function priorityOf(field: Field | undefined): number {
  const priority = field?.number() ?? USUAL_PRIORITY;
  if (priority < LEAST_PRIORITY || priority > 2 ** 31)
    field?.refuse(`a priority can be imported from ${LEAST_PRIORITY} up`);
  return -(priority - LEAST_PRIORITY + 1) * RANKS_PER_PRIORITY;
}

/** The two names of the first state change places, so that no other state can take that of ours. */
const stateOf = (field: Field): string =>
  field.text() === 'Started' ? START : field.text() === START ? 'Started' : field.text();

function scenarioOf(stub: Field): object | undefined {
  const [name, state, next] = ['scenarioName', 'requiredScenarioState', 'newScenarioState'].map((key) => stub.get(key));
  if (!name?.text() || !(state?.text() || next?.text())) return undefined;
  return {
    name: name.text(),
    ...(state?.text() && { state: stateOf(state) }),
    ...(next?.text() && { next: stateOf(next) }),
  };
}

function webhookOf(parameters: Field): object {
  const templater = new Templater({ root: 'originalRequest', parameters: parameters.value });
  for (const key of ['base64Body', 'jsonBody', 'bodyFileName'])
    parameters.get(key)?.refuse('give the webhook a "body"');
  const [url, body] = [parameters.need('url'), parameters.get('body')];
  const lines = replayableLines(templater.lines(parameters.get('headers')), false);
  const delayMs = delayOf(0, parameters.get('delay'));
  return {
    url: templater.translate(url.text(), url),
    method: parameters.get('method')?.text() ?? 'GET',
    headers: describeHeaders(lines),
    ...(body && {
      content: templater.translate(body.text(), body, { isJson: /json/i.test(headerIn(lines, 'content-type')) }),
    }),
    ...(delayMs !== undefined && { delayMs }),
    ...(templater.isUsed && { template: true }),
  };
}

/** A list of names with their parameters, or in older files an object of them. */
function* actionsIn(field: Field | undefined): Generator<Field> {
  const actions =
    field &&
    (isObject(field.value)
      ? field.members()
      : field.items().map((one) => [one.need('name').text(), one.need('parameters')] as const));
  for (const [name, parameters] of actions ?? [])
    yield name === 'webhook' ? parameters : parameters.refuse(`the action "${name}" is Java code`);
}

function translateStub(
  stub: Field,
  madeUpId: string,
  surroundings: Surroundings,
  translation: Translation,
  warn: Warn,
): void {
  stub.allow(KEYS);
  const [request, response] = [stub.get('request') ?? new Field({}), stub.get('response') ?? new Field({})];
  const rules = [...requestRules(request, warn)];
  const actions = [...actionsIn(stub.get('postServeActions')), ...actionsIn(stub.get('serveEventListeners'))];
  const [givenId, description, scenario] = [
    stub.get('id') ?? stub.get('uuid'),
    stub.get('name')?.text(),
    scenarioOf(stub),
  ];
  const sources = new Map([
    ['/response', response.pointer],
    ['/response/forward', `${response.pointer}/proxyBaseUrl`],
    ['/response/file', `${response.pointer}/bodyFileName`],
    ['/response/statusCode', `${response.pointer}/status`],
    ...rules.map(([, { pointer }], index): [string, string] => [`/matchRule/rules/${index}`, pointer]),
    ...actions.map(({ pointer }, index): [string, string] => [`/webhooks/${index}`, pointer]),
  ]);
  const fileName = response.get('bodyFileName');
  const isNameTemplate = fileName?.text().includes('{{') && isTemplated(response, surroundings);
  const variants = fileName && isNameTemplate ? filesNamedBy(fileName, surroundings.wiremockFiles) : [undefined];
  const definitions = variants.map((file) => ({
    matchRule: { type: 'allOf', rules: [...rules.map(([rule]) => rule), ...(file?.rules ?? [])] },
    priority: priorityOf(stub.get('priority')),
    optional: true,
    ...(description && { description }),
    ...(scenario && { scenario }),
    response: responseOf(response, surroundings, request.get('method')?.text() === 'HEAD', file?.name),
    ...(actions.length > 0 && { webhooks: actions.map(webhookOf) }),
  }));
  for (const [index, definition] of definitions.entries()) {
    const id = (givenId ? idIn(givenId) : madeUpId) + (index > 0 ? `-${index + 1}` : '');
    translation.add(id, definition, stub, { sources, isRanked: true, isIdMadeUp: !givenId });
  }
}

/** Reads `{"mappings": […]}`, a bare list, or one stub. */
export function readWireMock(document: Json, surroundings: Surroundings): Translation {
  const translation = new Translation();
  const root = new Field(document);
  const list = isObject(document) ? root.get('mappings') : root;
  for (const [index, stub] of (list?.items() ?? [root]).entries()) {
    const id = list ? `${surroundings.name}-${index + 1}` : surroundings.name;
    const shown = isObject(stub.value) ? (stub.value.id ?? stub.value.name) : undefined;
    translation.attempt(typeof shown === 'string' ? shown : id, (warn) =>
      translateStub(stub, id, surroundings, translation, warn),
    );
  }
  return translation;
}
