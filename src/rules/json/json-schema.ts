import { Type } from '@sinclair/typebox';
import type { Element } from '@xmldom/xmldom';
import { jsonErrorIn, parseJson, RECORD_SEPARATOR } from '../../lib/json/parse.ts';
import type { Json } from '../../lib/json/value.ts';
import { oneOfTypes, oneOfValues } from '../../lib/schema/types.ts';
import { quote } from '../../lib/text/quote.ts';
import type { MockRequest } from '../../request/request.ts';
import { type Read, Unreadable } from '../../request/unreadable.ts';
import { defineRule } from '../rule-type.ts';
import { compileSchema } from './compile-schema.ts';
import { rounded } from './exact-keywords.ts';
import { type Instance, schemaCondition } from './schema-condition.ts';
import { wrapText } from './text-keywords.ts';
import { xmlValue } from './xml-value.ts';

const instanceOf = (json: Json, text: string): Instance => ({ wrapped: rounded([json]) as Json[], size: text.length });

function jsonBody(request: MockRequest): Read<Instance> {
  const { json, text } = request.body;
  return json instanceof Unreadable ? json : request.remember(jsonBody, () => instanceOf(json, String(text)));
}

/** Reads a body as a list: one value per line (NDJSON), or one after each record separator (RFC 7464). */
function linesBody({ body: { text } }: MockRequest): Read<Instance> {
  if (text instanceof Unreadable) return text;
  const lines = text.split(text.startsWith(RECORD_SEPARATOR) ? RECORD_SEPARATOR : '\n').filter((line) => line.trim());
  const broken = lines.find((line) => jsonErrorIn(line));
  if (broken !== undefined) return new Unreadable(`a line that is no JSON: ${quote(broken)}`);
  try {
    // The lines are parsed as one list, so that the limits on a JSON body apply to all lines together.
    return instanceOf(parseJson(`[${lines.join()}]`), text);
  } catch (error) {
    return new Unreadable(`lines that cannot be read (${(error as Error).message})`, true);
  }
}

function textBody({ body: { text } }: MockRequest): Read<Instance> {
  return text instanceof Unreadable ? text : { wrapped: wrapText({ text }, 'string'), size: text.length };
}

function xmlBody({ body: { xml }, raw }: MockRequest): Read<Instance> {
  if (xml instanceof Unreadable) return xml;
  return { wrapped: wrapText(xmlValue(xml.documentElement as Element), 'object'), size: raw.body.length };
}

const BODIES = { json: jsonBody, lines: linesBody, text: textBody, xml: xmlBody };

const jsonSchema = defineRule(
  'jsonSchema',
  'The body is valid against this JSON Schema (draft-07, 2019-09 or 2020-12).',
  {
    value: oneOfTypes<Json>(['object', 'boolean']),
    as: Type.Optional(
      oneOfValues(['json', 'lines', 'text', 'xml'], { description: 'How the body is read. The default is `json`.' }),
    ),
  },
  (rule, context) => {
    const { value, as = 'json' } = rule;
    return schemaCondition(rule, rule.type, compileSchema(value, context, as === 'text' || as === 'xml'), BODIES[as]);
  },
);

export const JSON_SCHEMA_RULES = [jsonSchema];
