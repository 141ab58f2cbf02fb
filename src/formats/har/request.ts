import type { Json, JsonObject } from '../../lib/json/value.ts';
import { formDecode } from '../../lib/text/percent.ts';
import { addField } from '../../request/fields.ts';
import { mediaTypeOf } from '../../request/media-type.ts';
import type { MockRequest } from '../../request/request.ts';
import type { Rule } from '../../rules/condition.ts';
import { bodyRules, fieldRules, UNCENSORED } from '../common/exact-request.ts';
import type { Field } from '../common/field.ts';
import { allOf, anyOf } from '../common/rules.ts';
import { headerValue, savedRequest, withoutEncoding } from '../common/saved-message.ts';
import { bytesIn, type EntryContext, headersIn } from './message.ts';

function formRules(params: Field[], decode: (text: string) => string): Rule[] {
  const fields = new Map<string, string[]>();
  const uploads: Rule[] = [];
  for (const param of params) {
    const [name, fileName] = [decode(param.require('name').text()), param.get('fileName')?.text()];
    if (fileName) uploads.push({ type: 'fileNameEquals', name, value: fileName });
    addField(fields, name, decode(param.get('value')?.text() ?? ''));
  }
  return [...fieldRules('form', fields), ...uploads];
}

/** Accepts the fields both decoded and as saved: Chrome saves them URL-encoded, and other tools decode them first. */
function urlEncodedRules(params: Field[]): Rule[] {
  const [decoded, asSaved] = [formRules(params, formDecode), formRules(params, String)];
  return JSON.stringify(decoded) === JSON.stringify(asSaved) ? decoded : [anyOf([allOf(decoded), allOf(asSaved)])];
}

/**
 * chrome-har saves a JSON body as one param for each member, or for each item if the member is a list. So a list of one
 * item looks like the item, an empty list is lost, and a body that is a list has the members 0, 1 and so on.
 */
function jsonParamsRule(params: Field[]): Rule {
  const members = new Map<string, Json[]>();
  for (const param of params) {
    const name = param.require('name').text();
    members.set(name, members.get(name) ?? []);
    members.get(name)?.push((param.value as JsonObject).value ?? null);
  }
  const names = [...members.keys()];
  const schemas = Array.from(members.values(), (items) => ({
    enum: items.length > 1 ? [items] : [items[0] as Json, items],
  }));
  const properties = Object.fromEntries(names.map((name, index) => [name, schemas[index] as Json]));
  const asObject = { type: 'object', required: names, properties, additionalProperties: { const: [] } };
  const asList = { type: 'array', prefixItems: schemas, minItems: names.length, maxItems: names.length };
  const mayBeList = names.every((name, index) => name === String(index));
  return { type: 'jsonSchema', value: mayBeList ? { anyOf: [asList, asObject] } : asObject };
}

/** Matches a request by the length of its body, when the body itself was not saved. */
function sizeRules(field: Field, saved: MockRequest, { warn }: EntryContext): Rule[] {
  const [declared] = saved.header('content-length');
  const size = /^\d+$/.test(declared ?? '') ? Number(declared) : (field.get('bodySize')?.number() ?? -1);
  const isChunked = saved.header('transfer-encoding').length > 0;
  if (/^(?:GET|HEAD)$/.test(saved.method) || (size === 0 && !isChunked)) return bodyRules(saved);
  if (size > 0 && !isChunked) {
    warn(field, 'its body was not saved, so only its length is matched');
    return [{ type: 'headerEquals', name: 'Content-Length', value: size }];
  }
  if (/^(?:POST|PUT|PATCH)$/.test(saved.method))
    warn(field, 'neither its body nor its length was saved, so any body is taken');
  return [];
}

/** Reads the request of an entry, and builds the rules for its body. */
export function readRequest(
  field: Field,
  target: string,
  context: EntryContext,
): { saved: MockRequest; bodyRules: Rule[] } {
  const postData = field.get('postData');
  const lines = headersIn(field, context.warn);
  if (headerValue(lines, 'content-type') === '') lines.push(['content-type', postData?.get('mimeType')?.text() ?? '']);
  const bytes = bytesIn(postData, lines, context);
  const saved = savedRequest(field.require('method').text(), target, withoutEncoding(lines), bytes ?? Buffer.alloc(0));
  const emptyUpload = (): Rule[] => {
    context.warn(field, 'an upload was saved without its content, so only its name is matched');
    return [];
  };
  if (bytes?.length) return { saved, bodyRules: bodyRules(saved, { ...UNCENSORED, emptyUpload }) };
  const params = postData?.get('params')?.items() ?? [];
  if (params.length === 0) return { saved, bodyRules: sizeRules(field, saved, context) };
  const type = mediaTypeOf(headerValue(lines, 'content-type'));
  if (type.includes('json')) return { saved, bodyRules: [jsonParamsRule(params)] };
  return { saved, bodyRules: type.startsWith('multipart/') ? formRules(params, String) : urlEncodedRules(params) };
}
