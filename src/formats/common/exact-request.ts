import { isUtf8 } from 'node:buffer';
import { isJson, parseJsonAsWritten } from '../../lib/json/parse.ts';
import { ValidationError } from '../../lib/schema/validation-error.ts';
import { TOKEN } from '../../lib/text/token.ts';
import type { Fields } from '../../request/fields.ts';
import { type HeaderLine, isHopByHop, joinedValues } from '../../request/header-lines.ts';
import { type Part, parseParts } from '../../request/parts.ts';
import type { MockRequest } from '../../request/request.ts';
import { type Read, Unreadable } from '../../request/unreadable.ts';
import { MAX_EMBEDDED_DEPTH } from '../../responses/describe.ts';
import type { Rule } from '../../rules/condition.ts';
import { not } from './rules.ts';

// Builds the rules that match one captured request and no other, for recordings and for imported traffic.

/** These headers name the operation in APIs that have one URL for all operations. */
const OPERATION_HEADERS = ['x-amz-target', 'soapaction', 'x-http-method-override'];
/** Each of these statuses answers a request header, and would be wrong for a request without that header. */
const HEADERS_BY_STATUS: Record<number, string[]> = { 206: ['range'], 304: ['if-none-match', 'if-modified-since'] };

/** These headers differ between clients or runs, or never reach the upstream as they were sent. */
const IGNORED_IN_VARY =
  /^(?:\*|accept-encoding|origin|user-agent|host|content-length|via|expect|baggage|x-mock-scope)$/;

type Subject = 'query' | 'form';

/** Builds the rules for the parts of a request that may hold a credential. */
export interface Censor {
  field(subject: Subject, name: string, values: string[]): Rule[];
  json(text: string): Rule[];
  xml(text: string): Rule[];
  /** `name` is the field's name if the text is a part of a multipart form. */
  text(text: string, name: string | undefined): Rule[];
  /** Returns true if the whole value of this part of a multipart form is redacted or ignored. */
  takesAnyValue?(name: string, text: Read<string>): boolean;
  /** Returns the rules for an uploaded file that is empty, perhaps because a browser did not save its content. */
  emptyUpload?(): Rule[];
}

export function exactFieldRules(subject: Subject, name: string, values: string[]): Rule[] {
  // The value is always a list, since a list forbids further values even if it has only one item.
  if (name !== '') return [{ type: `${subject}Equals`, name, value: values }];
  return values.map((value) => ({ type: 'within', subject, name, rule: { type: 'bodyEquals', value } }));
}

export const UNCENSORED: Censor = {
  field: exactFieldRules,
  json: (text) => [{ type: 'jsonEquals', value: parseJsonAsWritten(text) }],
  xml: (value) => [{ type: 'xmlEquals', value }],
  text: (value) => [{ type: 'bodyEquals', value }],
};

export function fieldRules(subject: Subject, fields: Fields, censor = UNCENSORED): Rule[] {
  const names = [...fields.keys()].sort();
  const values = names.flatMap((name) => censor.field(subject, name, (fields.get(name) as string[]).toSorted()));
  return [{ type: `${subject}NamesEquals`, value: names }, ...values];
}

/** Matches a multipart body part by part, since its boundary differs in every request. */
function partRules(request: MockRequest, parts: Part[], censor: Censor): Rule[] {
  const within = (rules: Rule[]): Rule => ({ type: 'within', subject: 'part', rule: { type: 'allOf', rules } });
  const perPart = parts.map(({ rawHeaders, body }) => {
    const part = request.nested(rawHeaders, body);
    const [disposition = ''] = part.header('content-disposition');
    const names = disposition.match(/(?<=;)\s*(?:file)?name=(?:"[^"]*"|[^;]*)/g) ?? [];
    const nameRules = names.map((value) => ({ type: 'headerContains', name: 'Content-Disposition', value }));
    const field = names.length === 1 ? /=\s*"?([^"]*)/.exec(names[0] as string)?.[1] : undefined;
    const isEmptyUpload = body.length === 0 && /filename="[^"]/.test(disposition);
    return within([...nameRules, ...((isEmptyUpload && censor.emptyUpload?.()) || bodyRules(part, censor, field))]);
  });
  return [{ ...within([]), count: parts.length }, ...perPart];
}

/** HTML may be well-formed XML too, but is not compared as XML because its whitespace matters. */
function isXml(request: MockRequest): boolean {
  const { text } = request.body;
  if (text instanceof Unreadable || !/^\s*</.test(text) || /html/i.test(request.header('content-type').join()))
    return false;
  return !(request.body.xml instanceof Unreadable);
}

export function bodyRules(request: MockRequest, censor = UNCENSORED, field?: string): Rule[] {
  const { bytes, text } = request.body;
  if (bytes instanceof Unreadable) throw ValidationError.at('', `the request has ${bytes.reason}`);
  if (bytes.length === 0) return [{ type: 'bodyEquals', value: '' }];
  const parts = parseParts(bytes, request.header('content-type')[0] ?? '');
  if (!(parts instanceof Unreadable)) return partRules(request, parts, censor);
  // A form field may be redacted or ignored by its name alone, whatever type of content it holds.
  if (field !== undefined && censor.takesAnyValue?.(field, text)) return [];
  if (isXml(request)) return censor.xml(request.body.xmlText as string);
  if (text instanceof Unreadable || (!isUtf8(bytes) && text.includes('\ufffd'))) {
    return [{ type: 'bodyEquals', base64: bytes.toString('base64') }];
  }
  // The content decides between JSON and a form, since clients such as curl label every body as a form.
  if (/^\s*[[{]/.test(text) && isJson(text, MAX_EMBEDDED_DEPTH)) return censor.json(text);
  const form = /^[^<{=\s]+=/.test(text) ? request.body.form : undefined;
  return form && !(form instanceof Unreadable) ? fieldRules('form', form.values, censor) : censor.text(text, field);
}

/** Returns the rules for the method, the path, the query and the headers that decide the response. */
export function requestHeadRules(request: MockRequest, statusCode: number, censor = UNCENSORED): Rule[] {
  const present = [...OPERATION_HEADERS, ...(HEADERS_BY_STATUS[statusCode] ?? [])].filter(
    (name) => request.header(name).length > 0,
  );
  return [
    { type: 'methodEquals', value: request.method },
    { type: 'pathEquals', value: request.path },
    ...fieldRules('query', request.query, censor),
    ...present.map((name) => exactHeaderRule(name, request.header(name))),
  ];
}

/** Returns the lower-case names of the request headers that a response's Vary lists and that are worth matching. */
export function namesInVary(headers: readonly HeaderLine[]): string[] {
  const names = joinedValues(headers, 'vary').toLowerCase().split(',');
  return names
    .map((name) => name.trim())
    .filter((name) => TOKEN.test(name) && !IGNORED_IN_VARY.test(name) && !isHopByHop(name));
}

/** Requires a header to have exactly these values, or to be absent if there are none. */
export function exactHeaderRule(name: string, values: string[]): Rule {
  return values.length > 0 ? { type: 'headerEquals', name, value: values } : not({ type: 'headerExists', name });
}
