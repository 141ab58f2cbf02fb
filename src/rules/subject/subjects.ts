import { type TProperties, Type } from '@sinclair/typebox';
import { mapOf } from '../../lib/schema/types.ts';
import { parsing } from '../../lib/schema/validation-error.ts';
import { quote, showName } from '../../lib/text/quote.ts';
import { likelyIntendedName } from '../../lib/text/similarity.ts';
import type { Fields } from '../../request/fields.ts';
import type { MockRequest } from '../../request/request.ts';
import { type Read, Unreadable } from '../../request/unreadable.ts';
import { COST } from '../condition.ts';
import { jsonPathSource } from '../json/json-path.ts';
import type { RuleContext, RuleOf } from '../rule-type.ts';
import { xpathSource } from '../xml/xpath.ts';
import { NO_VALUES, type ReadMode, type Source } from './source.ts';

/** A part of a request that the operators apply to. */
export interface Subject<Extra extends TProperties = TProperties> {
  name: string;
  /** The start of the description of each rule on this subject. */
  description: string;
  fields: Extra;
  /** The kind of operand that `Equals` accepts besides text. */
  equals?: 'list' | 'json' | 'base64';
  open(rule: RuleOf<Extra>, context: RuleContext, mode: ReadMode): Source;
}

const subject = <Extra extends TProperties>(definition: Subject<Extra>): Subject => definition as unknown as Subject;
const named = { name: Type.String({ minLength: 1 }) };
const expression = Type.String({ minLength: 1 });

export const JSON_PATH_OPTIONS = {
  filterObjects: Type.Optional(
    Type.Boolean({ description: 'A filter tests an object itself, not each of its members.' }),
  ),
};

export const XPATH_OPTIONS = {
  namespaces: Type.Optional(mapOf(Type.String())),
  anyNamespace: Type.Optional(Type.Boolean({ description: 'A name without a prefix fits in any namespace.' })),
};

function fieldSource(
  kind: string,
  name: string,
  cost: number,
  fieldsOf: (request: MockRequest) => Read<Fields>,
): Source {
  return {
    id: `${kind} ${name}`,
    cost,
    label: showName(name),
    read(request) {
      const fields = fieldsOf(request);
      return fields instanceof Unreadable ? fields : (fields.get(name) ?? NO_VALUES);
    },
    hintIfAbsent(request) {
      const fields = fieldsOf(request);
      const near = fields instanceof Unreadable ? undefined : likelyIntendedName(name, fields.keys());
      return near === undefined ? undefined : `the request has ${quote(near)}`;
    },
  };
}

const headersOf = (request: MockRequest): Fields => request.headers;
export const queryOf = (request: MockRequest): Fields => request.query;
const cookiesOf = (request: MockRequest): Fields => request.cookies;
export const formOf = ({ body: { form } }: MockRequest): Read<Fields> =>
  form instanceof Unreadable ? form : form.values;
const uploadsOf = ({ body: { form } }: MockRequest): Read<Fields> =>
  form instanceof Unreadable ? form : form.fileNames;

const METHOD: Source = { id: 'any method', cost: COST.method, caseless: true, read: (request) => [request.method] };

const HOST: Source = {
  id: 'host',
  cost: COST.head,
  caseless: true,
  read: (request) => [...new Set(request.header('host').flatMap((host) => [host, host.replace(/:\d*$/, '')]))],
};

export const BODY_TEXT: Source = {
  id: 'body',
  cost: COST.body,
  read: ({ body: { text } }) => (text instanceof Unreadable ? text : [text]),
};

const BODY_PRESENCE: Source = {
  id: 'body presence',
  cost: COST.body,
  read({ body: { bytes } }) {
    if (bytes instanceof Unreadable) return bytes;
    return bytes.length === 0 ? NO_VALUES : [bytes.toString('utf8', 0, 200)];
  },
};

export const SUBJECTS: Subject[] = [
  subject({
    name: 'header',
    description: 'A line of the named header',
    fields: named,
    equals: 'list',
    open(rule, context) {
      const name = rule.name.toLowerCase();
      if (/[\s:]/.test(name)) context.warn('name', 'no header has a space or a colon in its name');
      const source = fieldSource('header', name, COST.head, headersOf);
      return { ...source, label: showName(rule.name), read: (request) => request.header(name) };
    },
  }),
  subject({
    name: 'query',
    description: 'A value of the named query parameter',
    fields: named,
    equals: 'list',
    open: ({ name }) => fieldSource('query', name, COST.head, queryOf),
  }),
  subject({
    name: 'cookie',
    description: 'The named cookie',
    fields: named,
    open: ({ name }) => fieldSource('cookie', name, COST.head, cookiesOf),
  }),
  subject({
    name: 'param',
    description: 'The named capture of the path',
    fields: named,
    open({ name }, context) {
      context.usesCapture(name);
      const read: Source['read'] = (_request, params) => [params[name] ?? []].flat();
      return { id: `param ${name}`, cost: COST.head, label: showName(name), usesParams: true, read };
    },
  }),
  subject({
    name: 'form',
    description: 'A value of the named field in a urlencoded or multipart form',
    fields: named,
    equals: 'list',
    open: ({ name }) => fieldSource('form', name, COST.body, formOf),
  }),
  subject({
    name: 'fileName',
    description: 'The file name of an upload in the named field',
    fields: named,
    open: ({ name }) => fieldSource('fileName', name, COST.body, uploadsOf),
  }),
  subject({
    name: 'jsonPath',
    description: 'A value that the JSONPath (RFC 9535) selects in the body',
    fields: { expression, ...JSON_PATH_OPTIONS },
    equals: 'json',
    open: (rule, context, mode) =>
      parsing(context.at('expression'), 'not a valid JSONPath', () =>
        jsonPathSource(rule.expression, rule.filterObjects, mode),
      ),
  }),
  subject({
    name: 'xpath',
    description: 'The text of a node that the XPath 1.0 selects in the body',
    fields: { expression, ...XPATH_OPTIONS },
    open: (rule, context, mode) =>
      parsing(context.at('expression'), 'not a valid XPath', () => xpathSource(rule, mode)),
  }),
  subject({ name: 'method', description: 'The method', fields: {}, open: () => METHOD }),
  subject({ name: 'host', description: 'The Host, with or without its port,', fields: {}, open: () => HOST }),
  subject({
    name: 'body',
    description: 'The body',
    fields: {},
    equals: 'base64',
    open: (_rule, _context, mode) => (mode === 'presence' ? BODY_PRESENCE : BODY_TEXT),
  }),
];
