import { isUtf8 } from 'node:buffer';
import { parseJsonAsWritten } from '../json/parse.ts';
import { isObject, type Json, type JsonObject } from '../json/value.ts';
import type { Fields } from '../request/fields.ts';
import { mediaTypeOf } from '../request/media-type.ts';
import type { MockRequest } from '../request/request.ts';
import { Unreadable } from '../request/unreadable.ts';
import type { Rule } from '../rules/condition.ts';
import { escapeRegex } from '../text/regex.ts';
import { NotRecorded } from './not-recorded.ts';
import { isJson, REDACTED, type Redactor } from './redactor.ts';

/** These statuses answer a header, and would be wrong for a request without it. */
const DEPENDS_ON: Record<number, string[]> = { 206: ['range'], 304: ['if-none-match', 'if-modified-since'] };

/** Takes any text in the place of a credential, but none that reaches into the next element or field. */
function regexOf(redacted: string): string {
  const [first = '', ...parts] = redacted.split(REDACTED);
  const gapBefore = (part: string): string => (/^[<&"']/.test(part) ? `[^${part[0]}]*` : '.*');
  return `^${escapeRegex(first)}${parts.map((part) => gapBefore(part) + escapeRegex(part)).join('')}$`;
}

function textRule(subject: string, sent: string, redacted: string, fields: JsonObject = {}): Rule {
  if (redacted === sent && sent !== REDACTED) return { type: `${subject}Equals`, ...fields, value: sent };
  return { type: `${subject}Matches`, ...fields, value: regexOf(redacted) };
}

function fieldRules(subject: 'query' | 'form', fields: Fields, redactor: Redactor): Rule[] {
  const names = [...fields.keys()].sort();
  const valueRules = names.flatMap((name): Rule[] => {
    const sent = (fields.get(name) as string[]).toSorted();
    const redacted = sent.map((value) => redactor.field(name, value, subject === 'query'));
    // A list, even of one, allows no further values.
    if (!redacted.some((value) => value.includes(REDACTED))) return [{ type: `${subject}Equals`, name, value: sent }];
    return redacted.flatMap((value, index) =>
      value === REDACTED ? [] : textRule(subject, sent[index] as string, value, { name }),
    );
  });
  return [{ type: `${subject}NamesEquals`, value: names }, ...valueRules];
}

function* stringsIn(value: Json): Generator<string> {
  if (typeof value === 'string') yield value;
  else if (Array.isArray(value) || isObject(value)) for (const item of Object.values(value)) yield* stringsIn(item);
}

function jsonRule(text: string, redactor: Redactor): Rule {
  const value = parseJsonAsWritten(redactor.body(text, `"${REDACTED}"`));
  const gaps = [...stringsIn(value)].filter((one) => one.includes(REDACTED));
  const wildcards = Object.fromEntries(gaps.map((one) => [one, one === REDACTED ? {} : { matches: regexOf(one) }]));
  return { type: 'jsonEquals', value, ...(gaps.length > 0 && { wildcards: wildcards as JsonObject }) };
}

function bodyRules(request: MockRequest, redactor: Redactor): Rule[] {
  const { bytes, text, form } = request.body;
  if (bytes instanceof Unreadable) throw new NotRecorded(`the request has ${bytes.reason}`);
  if (bytes.length === 0) return [{ type: 'bodyEquals', value: '' }];
  // A multipart body has another boundary each time, so it is always read as a form.
  const isMultipart = mediaTypeOf(request.header('content-type')[0] ?? '') === 'multipart/form-data';
  const isText = !(text instanceof Unreadable) && (isUtf8(bytes) || !text.includes('\ufffd'));
  // Clients such as curl call every body a form.
  if (isText && !isMultipart && /^\s*[[{]/.test(text) && isJson(text)) return [jsonRule(text, redactor)];
  if (!(form instanceof Unreadable) && (isMultipart || (isText && /^[^<{=\s]+=/.test(text)))) {
    const uploads = [...form.fileNames].flatMap(([name, all]) =>
      all.map((value) => ({ type: 'fileNameEquals', name, value })),
    );
    return [...fieldRules('form', form.values, redactor), ...uploads];
  }
  if (!isText) return [{ type: 'bodyEquals', base64: bytes.toString('base64') }];
  return [textRule('body', text, redactor.body(text, '0'))];
}

/** A rule that holds for this request, whatever its credentials, and for no other. */
export function ruleFor(request: MockRequest, statusCode: number, redactor: Redactor): Rule {
  const asked = (DEPENDS_ON[statusCode] ?? []).filter((name) => request.header(name).length > 0);
  const rules: Rule[] = [
    { type: 'methodEquals', value: request.method },
    { type: 'pathEquals', value: request.path },
    ...fieldRules('query', request.query, redactor),
    ...bodyRules(request, redactor),
    ...asked.map((name) => ({ type: 'headerEquals', name, value: request.header(name) })),
  ];
  return { type: 'allOf', rules };
}
