import { isUtf8 } from 'node:buffer';
import { isJson } from '../json/parse.ts';
import { isObject, type Json, stringifyJson, textOrJson } from '../json/value.ts';
import { parseHttpUrl } from '../request/address.ts';
import { isHopByHop, linesOf } from '../request/header-lines.ts';
import { encodeUrl } from '../request/path.ts';
import { describeBody, describeHeaders } from '../responses/describe.ts';
import type { Rule } from '../rules/condition.ts';
import { escapeRegex } from '../text/regex.ts';
import { fieldRules } from './exact-request.ts';
import { Field } from './field.ts';
import { allOf, anyOf, asOne, not } from './rules.ts';
import { headerIn, replayableLines, type SavedLine, savedRequest, unpacked, withoutEncoding } from './saved-message.ts';
import { type Surroundings, Translation, type Warn } from './translation.ts';

const TRANSPORT = /^(?:host|content-length|(?:accept|content)-encoding)$/i;
const HEX = /^(?:[\da-f]{2})*$/i;
/** Longer text is compared as it is, since its regex would be slow. */
const MAX_IN_REGEX = 20_000;

const hexIn = (field: Field): Buffer =>
  HEX.test(field.text()) ? Buffer.from(field.text(), 'hex') : field.refuse('must be hex');

function linesIn(field: Field | undefined): SavedLine[] {
  if (!field) return [];
  if (isObject(field.value)) {
    return field.members().flatMap(([name, values]) => values.oneOrMore().map((one): SavedLine => [name, one.text()]));
  }
  const texts = field.items().flatMap((item) => item.oneOrMore().map((one) => one.text()));
  return texts.length % 2 === 0 ? linesOf(texts) : field.refuse('must have a value for each name');
}

function originOf(entry: Field): string {
  const scope = entry.need('scope');
  const url = scope.parse('not a URL', parseHttpUrl);
  const port = entry.get('port');
  if (!port || port.number() === url.port) return scope.text();
  if (/:\d+(?:\/|$)/.test(scope.text())) port.refuse('it is not the port of "scope"');
  return `${url.origin}:${port.number()}${url.target}`;
}

function headerRules(entry: Field): Rule[] {
  const wanted = (entry.get('reqheaders')?.members() ?? []).filter(
    ([name]) => !TRANSPORT.test(name) && !isHopByHop(name),
  );
  const rules = wanted.map(([name, field]) => {
    const values = field.oneOrMore().map((one) => one.text());
    const joined = { type: 'headerEquals', name, value: [values.join()] };
    return values.length > 1
      ? anyOf([{ ...joined, value: values }, joined, { ...joined, value: [values.join(', ')] }])
      : joined;
  });
  const unwanted = entry.get('badheaders')?.items() ?? [];
  return [...rules, ...unwanted.map((name) => not({ type: 'headerExists', name: name.text() }))];
}

/** nock ignores line breaks, and writes a body that is not UTF-8 as hex. */
function textRule(text: string, lines: SavedLine[]): Rule {
  const bytes = HEX.test(text) ? Buffer.from(text, 'hex') : undefined;
  if (bytes && !isUtf8(bytes)) {
    const base64 = (unpacked(bytes, headerIn(lines, 'content-encoding')) ?? bytes).toString('base64');
    return anyOf([
      { type: 'bodyEquals', base64 },
      { type: 'bodyEquals', value: text },
    ]);
  }
  if (!/[\r\n]/.test(text) || text.length > MAX_IN_REGEX || headerIn(lines, 'content-type').includes('multipart')) {
    return { type: 'bodyEquals', value: text };
  }
  return {
    type: 'bodyMatches',
    value: `^${text
      .split(/[\r\n]+/)
      .map(escapeRegex)
      .join('[\\r\\n]*')}$`,
  };
}

/** What no form can hold has no values. */
function* formFieldsIn(field: Field, name: string): Generator<[name: string, values: string[]]> {
  const { value } = field;
  const items = [value].flat();
  if (!isObject(value) && items.every((item) => !isObject(item) && !Array.isArray(item))) {
    yield [name, items.includes(null) ? [] : field.oneOrMore().map((one) => one.text())];
  } else {
    for (const [key, item] of Object.entries(value as object))
      yield* formFieldsIn(new Field(item), name === '' ? key : `${name}[${key}]`);
  }
}

/** An object also stands for a form. */
function bodyRule(body: Field, lines: SavedLine[]): Rule {
  const { value } = body;
  if (!isObject(value) && !Array.isArray(value)) return textRule(value === null ? '' : body.text(), lines);
  const json = { type: 'jsonEquals', value };
  if (!isObject(value) || headerIn(lines, 'content-type').includes('json')) return json;
  const fields = [...formFieldsIn(body, '')];
  return fields.some(([, values]) => values.length === 0)
    ? json
    : anyOf([json, allOf(fieldRules('form', new Map(fields)))]);
}

function responseOf(entry: Field, isHead: boolean, warn: Warn): object {
  const raw = linesIn(entry.get('rawHeaders'));
  const more = linesIn(entry.get('headers')).filter(
    ([name]) => !raw.some(([other]) => other.toLowerCase() === name.toLowerCase()),
  );
  let lines = replayableLines([...raw, ...more], isHead);
  const encoding = headerIn(lines, 'content-encoding');
  const body = entry.get('response');
  let bytes: Buffer = Buffer.alloc(0);
  if (body?.value) {
    const { value } = body;
    const isChunks =
      !/^(?:identity)?$/i.test(encoding) && [value].flat().every((one) => typeof one === 'string' && HEX.test(one));
    if (isChunks || entry.get('responseIsBinary')?.isOn()) bytes = Buffer.concat(body.oneOrMore().map(hexIn));
    else {
      const text = textOrJson(value);
      bytes = Buffer.from(text);
      if (isJson(text) && headerIn(lines, 'content-type') === '') lines.push(['Content-Type', 'application/json']);
      if (!/^(?:identity)?$/i.test(encoding)) {
        warn(body, `it is not ${encoding}, so that Content-Encoding is left out`);
        lines = withoutEncoding(lines);
      }
    }
  }
  const statusCode = (entry.get('reply') ?? entry.get('status'))?.number() || 200;
  return { statusCode, headers: describeHeaders(lines), ...describeBody(bytes, headerIn(lines, 'content-type')) };
}

interface Interceptor {
  id: string;
  entry: Field;
  origin: string;
  /** The method and the path. */
  place: Rule[];
  conditions: Rule[];
  response: object;
}

function interceptorOf(id: string, entry: Field, warn: Warn): Interceptor {
  for (const key of ['filteringPath', 'filteringRequestBody'])
    entry.get(key)?.refuse('a filter is code, and cannot be imported');
  const allowUnmocked = entry.get('options')?.get('allowUnmocked');
  if (allowUnmocked?.isOn()) allowUnmocked.refuse('remove it, and use the mode "forward" instead');
  const { origin, target } = parseHttpUrl(originOf(entry));
  const path = entry.need('path');
  if (!path.text().startsWith('/')) path.refuse('must begin with "/"');
  const method = entry.need('method').text().toUpperCase();
  const request = savedRequest(method, target.replace(/\/$/, '') + encodeUrl(path.text()), [], Buffer.alloc(0));
  const { body } = entry.value as Record<string, Json>;
  const conditions = [...fieldRules('query', request.query), ...headerRules(entry)];
  if (body !== undefined)
    conditions.push(bodyRule(new Field(body, `${entry.pointer}/body`), linesIn(entry.get('reqheaders'))));
  const place = [
    { type: 'methodEquals', value: method },
    { type: 'pathEquals', value: request.path },
  ];
  return { id, entry, origin, place, conditions, response: responseOf(entry, method === 'HEAD', warn) };
}

/** As `nock.define`: each entry answers once, and of those that match, the first. */
export function readNock(document: Json, { name }: Surroundings): Translation {
  const translation = new Translation();
  const all: Interceptor[] = [];
  for (const [index, entry] of new Field(document).oneOrMore().entries()) {
    const id = `${name}-${index + 1}`;
    translation.attempt(id, (warn) => all.push(interceptorOf(id, entry, warn)));
  }
  const counts = new Map<string, Set<number>>();
  for (const { place, conditions } of all) {
    const key = stringifyJson([place, conditions[0]]);
    counts.set(key, (counts.get(key) ?? new Set<number>()).add(conditions.length));
  }
  for (const { id, entry, origin, place, conditions, response } of all) {
    // More conditions would put a later entry first.
    const isUneven = counts.get(stringifyJson([place, conditions[0]]))?.size !== 1;
    const rules = [...place, ...(isUneven ? [asOne(conditions)] : conditions)];
    translation.add(id, { origin, matchRule: allOf(rules), times: 1, response }, entry);
  }
  return translation;
}
