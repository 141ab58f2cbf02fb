import { Type } from '@sinclair/typebox';
import { parseLooseJson } from '../../lib/json/loose.ts';
import { isObject, type Json } from '../../lib/json/value.ts';
import { mapOf, oneOfValues } from '../../lib/schema/types.ts';
import { parsing, ValidationError } from '../../lib/schema/validation-error.ts';
import { clip, showName } from '../../lib/text/quote.ts';
import type { MockRequest } from '../../request/request.ts';
import { type Read, Unreadable } from '../../request/unreadable.ts';
import { COST } from '../condition.ts';
import { defineRule, type RuleContext, type RuleOf, RuleReference } from '../rule-type.ts';
import type { Source } from '../subject/source.ts';
import { ValueCondition } from '../subject/value-condition.ts';
import { withinTime } from '../time-limit.ts';
import { asBodies, withinCondition } from '../within.ts';
import { jacksonJson, javaText, withJsonPathNumbers } from './java-text.ts';
import { compileJaywayPath } from './json-path.ts';
import { JsonPathError } from './json-path-operators.ts';
import { clientIpOf, cookiesOf, hostOf, pathVariableReader } from './request.ts';
import { looseXmlOf } from './xml-document.ts';
import { compileWireMockXPath, resultText } from './xpath.ts';

const fields = {
  subject: oneOfValues(['jsonPath', 'xpath', 'json', 'cookie', 'param', 'host', 'scheme', 'clientIp']),
  rule: Type.Optional(RuleReference),
  name: Type.Optional(Type.String()),
  expression: Type.Optional(Type.String({ description: 'A JSONPath or an XPath; for `param`, a `urlPathTemplate`.' })),
  namespaces: Type.Optional(mapOf(Type.String())),
  as: Type.Optional(
    oneOfValues(['items', 'whole', 'absent'], {
      description:
        'For `jsonPath`: test each item of a list (the default), test the whole list, or require that there is no value.',
    }),
  ),
};

type WireMockWithin = RuleOf<typeof fields>;

function required(rule: WireMockWithin, field: 'name' | 'expression', context: RuleContext): string {
  const value = rule[field];
  if (value === undefined) throw ValidationError.at(context.at(field), `"${field}" is required for ${rule.subject}`);
  return value;
}

/** Parses the body as leniently as Jayway's parser does, which accepts nearly any text. */
function looseJsonOf(request: MockRequest): Read<Json> {
  const { jsonAsWritten: json, text } = request.body;
  if (!(json instanceof Unreadable) || json.undecided || text instanceof Unreadable || /^\s*</.test(text)) return json;
  return request.remember(looseJsonOf, () => {
    try {
      return text === '' ? null : parseLooseJson(text, true);
    } catch {
      return json;
    }
  });
}

/** Returns the texts that WireMock passes to the matcher that accompanies a JSONPath expression. */
function textsOf(found: Json, isWhole: boolean): string[] {
  const value = withJsonPathNumbers(found);
  if (isObject(value) || (isWhole && Array.isArray(value))) return [jacksonJson(value)];
  if (!Array.isArray(value)) return value === null ? [] : [javaText(value)];
  if (value.includes(null)) throw new JsonPathError('the list holds a null');
  return value.map(javaText);
}

const isEmpty = (value: Json): boolean =>
  value === null || ((Array.isArray(value) || isObject(value)) && Object.keys(value).length === 0);

function jsonPathSource(rule: WireMockWithin, context: RuleContext): Source {
  const expression = required(rule, 'expression', context);
  const path = parsing(context.at('expression'), 'not a valid JSONPath', () => compileJaywayPath(expression));
  const as = rule.as ?? (rule.rule ? 'items' : 'presence');
  const select = (json: Json): Read<Json[]> => {
    try {
      const found = path.read(json) ?? null;
      return as === 'presence' ? [found].filter((value) => !isEmpty(value)) : textsOf(found, as === 'whole');
    } catch (error) {
      if (!(error instanceof JsonPathError)) throw error;
      return new Unreadable(`a body on which the JSONPath fails: ${error.message}`);
    }
  };
  return {
    id: `wiremock jsonPath ${as} ${expression}`,
    cost: path.isQuick ? COST.body : COST.search,
    label: `at ${clip(expression)}`,
    read(request) {
      const json = looseJsonOf(request);
      if (json instanceof Unreadable) return json;
      return path.isQuick
        ? select(json)
        : withinTime(request, path, String(request.body.text).length, () => select(json));
    },
  };
}

function xpathSource(rule: WireMockWithin, context: RuleContext): Source {
  const { namespaces } = rule;
  const expression = required(rule, 'expression', context);
  const select = parsing(context.at('expression'), 'not a valid XPath', () =>
    compileWireMockXPath(expression, namespaces),
  );
  return {
    id: `wiremock xpath ${JSON.stringify([expression, namespaces])}`,
    cost: COST.search,
    label: `at ${clip(expression)}`,
    read(request) {
      const xml = looseXmlOf(request);
      if (xml instanceof Unreadable) return xml;
      try {
        return withinTime(request, select, String(request.body.text).length, () => select(xml).map(resultText));
      } catch (error) {
        return new Unreadable(`a body on which the XPath fails: ${(error as Error).message}`);
      }
    },
  };
}

/** WireMock validates the body as JSON and, unless that is a list, an object or a string, also as a string. */
const JSON_CANDIDATES: Source = {
  id: 'wiremock json',
  cost: COST.body,
  read({ body: { json, text } }) {
    if (text instanceof Unreadable) return text;
    if (json instanceof Unreadable) return json.undecided ? json : [JSON.stringify(text)];
    return Array.isArray(json) || isObject(json) || typeof json === 'string' ? [text] : [text, JSON.stringify(text)];
  },
};

const NOT_IN_JOURNAL = new Unreadable('no verdict, since that is only known while a request is being served', true);

function connectionSource(id: string, read: (request: MockRequest) => string | undefined): Source {
  return {
    id: `wiremock ${id}`,
    cost: COST.head,
    read(request) {
      const value = read(request);
      return value === undefined ? NOT_IN_JOURNAL : [value];
    },
  };
}

const SOURCES: Record<WireMockWithin['subject'], (rule: WireMockWithin, context: RuleContext) => Source> = {
  jsonPath: jsonPathSource,
  xpath: xpathSource,
  json: () => JSON_CANDIDATES,
  cookie(rule, context) {
    const name = required(rule, 'name', context);
    const read: Source['read'] = (request) => request.remember(cookiesOf, () => cookiesOf(request)).get(name) ?? [];
    return { id: `wiremock cookie ${name}`, cost: COST.head, label: showName(name), read };
  },
  param(rule, context) {
    const [name, template] = [required(rule, 'name', context), required(rule, 'expression', context)];
    const variablesOf = pathVariableReader(template);
    const read: Source['read'] = ({ path }) => [variablesOf(path).get(name) ?? []].flat();
    return { id: `wiremock param ${name} ${template}`, cost: COST.head, label: showName(name), read };
  },
  host: () => connectionSource('host', (request) => hostOf(request).name),
  scheme: () => connectionSource('scheme', ({ raw }) => raw.scheme),
  clientIp: () => connectionSource('clientIp', clientIpOf),
};

const wiremockWithin = defineRule(
  'wiremockWithin',
  'As `within`, for values as WireMock reads them. Without a `rule`, any value passes. Imported stubs use it.',
  fields,
  (rule, context) => {
    const source = SOURCES[rule.subject](rule, context);
    if (rule.rule && rule.as !== 'absent') {
      const values = asBodies(source, (texts) => texts as string[]);
      return withinCondition(rule, values, context.compile(rule.rule, 'rule'));
    }
    const wantsNone = rule.as === 'absent';
    return new ValueCondition(rule, source, {
      holds: (values) => (values.length === 0) === wantsNone,
      expected: () => (wantsNone ? 'nothing' : 'a value'),
      wantsNone,
    });
  },
);

export const WIREMOCK_WITHIN_RULES = [wiremockWithin];
