import type { Request } from '../../client/generated.ts';
import { formatJson, isEmbeddable, isJson } from '../text/json.ts';
import { base64Of, headerOf, textOf } from './message.ts';

/** A longer body is left out of the draft, so that the draft stays readable. */
const MAX_BODY = 16_000;

const indent = (text: string): string => text.replaceAll('\n', '\n  ');

function rule(fields: Record<string, unknown>): string {
  const members = Object.entries(fields).map(([key, value]) => `"${key}": ${JSON.stringify(value)}`);
  return `{ ${members.join(', ')} }`;
}

function bodyRules(request: Request): string[] {
  const type = headerOf(request, 'content-type');
  const { length } = request.body ?? request.bodyBase64 ?? '';
  // The boundary differs in each request, so only the content type is matched.
  if (/^multipart\/form-data/i.test(type)) return [rule({ type: 'contentTypeEquals', value: 'multipart' })];
  // Rules match the decompressed body, but the journal has it compressed, so a compressed body gets no rule.
  if (length === 0 || length > MAX_BODY || request.bodyTruncated || headerOf(request, 'content-encoding')) return [];
  const text = textOf(request);
  if (text === undefined || text.startsWith('\ufeff') || /charset\s*=(?!\s*"?utf-?8)/i.test(type)) {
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
