import { isObject } from '../../lib/json/value.ts';
import { describeHeaders } from '../../responses/describe.ts';
import { Field } from '../common/field.ts';
import type { Warn } from '../translation.ts';
import { outboundHeaders } from './headers.ts';
import { hasTags, templateOptions, whyNotCallable } from './templates.ts';
import { delayOf } from './timing.ts';
import { pathTemplateOf } from './url.ts';

interface Action {
  name: string;
  parameters: Field;
  /** The request phases in which the action runs. Unset means every phase. */
  phases?: string[] | undefined;
}

/** Reads actions from a list of names with parameters or, in older files, from an object keyed by name. */
function actionsIn(field: Field | undefined): Action[] {
  if (!field) return [];
  if (isObject(field.value)) return field.members().map(([name, parameters]) => ({ name, parameters }));
  return field.items().map((action) => ({
    name: action.require('name').text(),
    parameters: action.get('parameters') ?? new Field({}, action.pointer),
    phases: action
      .get('requestPhases')
      ?.items()
      .map((phase) => phase.text()),
  }));
}

/** Returns the parameters of each webhook that WireMock would send. */
export function webhooksIn(stub: Field, warn: Warn): Field[] {
  const actions = [...actionsIn(stub.get('postServeActions')), ...actionsIn(stub.get('serveEventListeners'))];
  return actions.flatMap(({ name, parameters, phases }) => {
    if (name !== 'webhook') {
      warn(parameters, `the action "${name}" is Java code, so it is passed over, as WireMock does without it`);
      return [];
    }
    const url = parameters.get('url');
    const issue = whyNotCallable(url?.text() ?? '', true);
    if (issue) warn(url ?? parameters, `${issue}; the webhook is never sent`, true);
    return issue || phases?.includes('AFTER_COMPLETE') === false ? [] : [parameters];
  });
}

export function webhookOf(parameters: Field, request: Field, warn: Warn): object {
  for (const [key, field] of parameters.members())
    if (/^(?:jsonBody|bodyFileName)$/.test(key))
      warn(field, 'as in WireMock, a webhook ignores this; give it a "body"');
  const method = parameters.get('method')?.text() ?? 'GET';
  const [text, base64] = /^(?:POST|PUT|PATCH)$|\{\{/.test(method)
    ? [parameters.get('body'), parameters.get('base64Body')]
    : [];
  const delayMs = delayOf(0, parameters.get('delay'));
  const webhook = {
    url: parameters.require('url').text(),
    method,
    headers: describeHeaders(outboundHeaders(parameters.get('headers'), warn)),
    ...(text ? { content: text.text() } : base64 && { base64: base64.text() }),
    ...(delayMs !== undefined && { delayMs }),
  };
  if (![webhook.url, method, text?.text() ?? '', ...Object.values(webhook.headers).flat()].some(hasTags))
    return webhook;
  return { ...webhook, template: true, wiremock: templateOptions(parameters, pathTemplateOf(request)) };
}
