import type { Request } from '../../client/generated.ts';
import { formatJson, isEmbeddable, isJson } from '../text/json.ts';
import { type FormField, formFieldsOf } from './form-fields.ts';
import { base64Of, headerOf, namesOtherCharset, textOf } from './message.ts';

/** A longer body or field is left out of the draft, so that the draft stays readable. */
const MAX_BODY = 16_000;
const MAX_FORM_RULES = 200;

const isShown = (value: string | undefined): boolean => value !== undefined && value.length <= MAX_BODY;
const indent = (text: string): string => text.replaceAll('\n', '\n  ');

function rule(fields: Record<string, unknown>): string {
  const members = Object.entries(fields).map(([key, value]) => `"${key}": ${JSON.stringify(value)}`);
  return `{ ${members.join(', ')} }`;
}

function fieldRule({ name, value, fileName }: FormField): string {
  if (fileName !== undefined) return rule({ type: 'fileNameEquals', name, value: fileName });
  return isShown(value) ? rule({ type: 'formEquals', name, value }) : rule({ type: 'formExists', name });
}

function formRules(request: Request): string[] {
  const byName = new Map<string, FormField[]>();
  for (const field of formFieldsOf(request)) if (!byName.get(field.name)?.push(field)) byName.set(field.name, [field]);
  const rules = [...byName].flatMap(([name, fields]) => {
    const values = fields.map(({ value }) => value);
    // A list asks for exactly these values, so all of them have to be known.
    const isList = values.length > 1 && values.every(isShown) && !request.bodyTruncated;
    return isList ? rule({ type: 'formEquals', name, value: values }) : fields.map(fieldRule);
  });
  return [...new Set(rules)].slice(0, MAX_FORM_RULES);
}

function bodyRules(request: Request): string[] {
  const ofForm = formRules(request);
  if (ofForm.length > 0) return ofForm;
  const type = headerOf(request, 'content-type');
  const { length } = request.body ?? request.bodyBase64 ?? '';
  // The boundary differs in each request, so a form whose fields are unknown is matched by its content type.
  if (/^multipart\/form-data/i.test(type)) return [rule({ type: 'contentTypeEquals', value: 'multipart' })];
  // Rules match the decompressed body, but the journal has it compressed, so a compressed body gets no rule.
  if (length === 0 || length > MAX_BODY || request.bodyTruncated || headerOf(request, 'content-encoding')) return [];
  const text = textOf(request);
  if (text === undefined || text.startsWith('\ufeff') || namesOtherCharset(type)) {
    return [rule({ type: 'bodyEquals', base64: base64Of(request) })];
  }
  const isDocument = /^\s*[[{]/.test(text) && isJson(text) && isEmbeddable(text);
  // The JSON is embedded as text, so that its numbers keep all their digits.
  return [
    isDocument ? formatJson(`{"type":"jsonContains","value":${text}}`) : rule({ type: 'bodyEquals', value: text }),
  ];
}

function allOf(rules: string[]): string {
  if (rules.length === 1) return rules[0] as string;
  return `{${indent(`\n"type": "allOf",\n"rules": [${indent(`\n${rules.join(',\n')}`)}\n]`)}\n}`;
}

/** Returns the JSON text of a mock definition that matches this request. */
export function draftOf(request: Request): string {
  const { method, path, origin, query } = request;
  // A route treats `:`, `{` and `*` as special and ignores slashes at the ends, so such paths need `pathEquals`.
  const fitsRoute = /^[\w-]+$/.test(method) && /^(?:\/|(?:\/[\w%+,.=@~-]+)+)$/.test(path);
  const rules = [
    ...(fitsRoute ? [] : [rule({ type: 'methodEquals', value: method }), rule({ type: 'pathEquals', value: path })]),
    ...Object.entries(query)
      .filter(([name]) => name !== '')
      .map(([name, values]) => rule({ type: 'queryEquals', name, value: values.length === 1 ? values[0] : values })),
    ...bodyRules(request),
  ];
  const members = [
    origin !== undefined && `"origin": ${JSON.stringify(origin)}`,
    fitsRoute && `"route": ${JSON.stringify(`${method} ${path}`)}`,
    rules.length > 0 && `"matchRule": ${allOf(rules)}`,
    `"response": ${formatJson('{"statusCode":200,"json":{}}')}`,
  ].filter(Boolean);
  return `{${indent(`\n${members.join(',\n')}`)}\n}`;
}

export function idFor({ method, path }: Request): string {
  const words = `${method} ${path.replace(/%[\da-f]{2}/gi, ' ')}`.toLowerCase().match(/[a-z\d]+/g) ?? ['mock'];
  return words.join('-').slice(0, 60);
}
