import { type Json, stringifyJson } from '../../lib/json/value.ts';
import { type HttpUrl, parseHttpUrl } from '../../request/address.ts';
import { encodeUrl } from '../../request/path.ts';
import type { Rule } from '../../rules/condition.ts';
import { fieldRules } from '../common/exact-request.ts';
import { Field } from '../common/field.ts';
import { allOf, asOneCondition } from '../common/rules.ts';
import {
  createDecompressor,
  type Decompressor,
  describeSaved,
  type SavedResponse,
  savedRequest,
  warnOfRealHosts,
} from '../common/saved-message.ts';
import { type ImportContext, Translation, type Warn } from '../translation.ts';
import { headersIn } from './notation.ts';
import { bodyRule, headerRules } from './request.ts';
import { responseOf } from './response.ts';

function baseOf(entry: Field): HttpUrl {
  const scope = entry.require('scope');
  const url = scope.parse('not a URL', parseHttpUrl);
  const port = entry.get('port');
  if (!port || port.number() === url.port) return url;
  if (/:\d+(?:\/|$)/.test(scope.text())) port.refuse('it is not the port of "scope"');
  return port.attempt('not a port', () => parseHttpUrl(`${url.origin}:${port.number()}${url.target}`));
}

interface Interceptor {
  id: string;
  entry: Field;
  url: HttpUrl;
  /** The rules for the method and the path. */
  routeRules: Rule[];
  conditions: Rule[];
  response: SavedResponse;
}

function interceptorOf(id: string, entry: Field, decompress: Decompressor, warn: Warn): Interceptor {
  for (const key of ['filteringPath', 'filteringRequestBody'])
    entry.get(key)?.refuse('a filter is code, and cannot be imported');
  const allowUnmocked = entry.get('options')?.get('allowUnmocked');
  if (allowUnmocked?.boolean()) allowUnmocked.refuse('remove it, and use the mode "forward" instead');
  const base = baseOf(entry);
  const path = entry.require('path');
  if (!path.text().startsWith('/')) path.refuse('must begin with "/"');
  const method = entry.require('method').text().toUpperCase();
  const request = savedRequest(method, base.target.replace(/\/$/, '') + encodeUrl(path.text()), [], Buffer.alloc(0));
  const { body } = entry.value as Record<string, Json>;
  const conditions = [...fieldRules('query', request.query), ...headerRules(entry)];
  if (body !== undefined)
    conditions.push(bodyRule(new Field(body, `${entry.pointer}/body`), headersIn(entry.get('reqheaders')), decompress));
  const routeRules = [
    { type: 'methodEquals', value: method },
    { type: 'pathEquals', value: request.path },
  ];
  const response = responseOf(entry, method === 'HEAD', warn);
  return { id, entry, url: { ...base, target: request.url }, routeRules, conditions, response };
}

/** Translates nock fixtures. As in `nock.define`, each entry answers once, and the first that matches wins. */
export function readNock(document: Json, context: ImportContext): Translation {
  const translation = new Translation();
  const decompress = createDecompressor();
  const all: Interceptor[] = [];
  for (const [index, entry] of new Field(document).oneOrMore().entries()) {
    const id = `${context.name}-${index + 1}`;
    translation.attempt(id, (warn) => all.push(interceptorOf(id, entry, decompress, warn)));
  }
  warnOfRealHosts(all, context, translation);
  const counts = new Map<string, Set<number>>();
  for (const { routeRules, conditions } of all) {
    const key = stringifyJson([routeRules, conditions[0]]);
    counts.set(key, (counts.get(key) ?? new Set<number>()).add(conditions.length));
  }
  for (const { id, entry, url, routeRules, conditions, response } of all) {
    // A later entry with more conditions would take precedence, so uneven conditions are counted as one.
    const isUneven = counts.get(stringifyJson([routeRules, conditions[0]]))?.size !== 1;
    const matchRule = allOf([...routeRules, ...(isUneven ? [asOneCondition(conditions)] : conditions)]);
    const definition = { origin: url.origin, matchRule, times: 1, response: describeSaved(response, url, []) };
    translation.add(id, definition, entry, { isNumbered: true });
  }
  return translation;
}
