import { canonicalJson, type Json } from '../../lib/json/value.ts';
import { ValidationError, type ValidationIssue } from '../../lib/schema/validation-error.ts';
import type { Host } from '../../request/address.ts';
import { isSameHost, resolveUrl } from '../../responses/upstream/url-map.ts';
import type { Rule } from '../../rules/condition.ts';
import { exactHeaderRule, namesInVary } from '../common/exact-request.ts';
import { Field } from '../common/field.ts';
import { groupBy } from '../common/group-by.ts';
import { allOf } from '../common/rules.ts';
import {
  createDecompressor,
  DecompressionLimitError,
  describeSaved,
  headerValue,
  warnOfRealHosts,
} from '../common/saved-message.ts';
import { type EntryIssue, type ImportContext, Translation } from '../translation.ts';
import { readEntry, type SavedExchange } from './entry.ts';

/** Leaves out a malformed entry with a warning. If no entry is usable, the malformed ones are refused instead. */
function readEntries(document: Json, { name, attachment }: ImportContext, translation: Translation): SavedExchange[] {
  const decompress = createDecompressor();
  const exchanges: SavedExchange[] = [];
  const malformed: EntryIssue[] = [];
  for (const [index, entry] of new Field(document).require('log').require('entries').items().entries()) {
    const id = `${name}-${index + 1}`;
    translation.attempt(id, (warn) => {
      try {
        exchanges.push(...readEntry(id, entry, { decompress, attachment, warn }));
      } catch (error) {
        if (!(error instanceof ValidationError) || error instanceof DecompressionLimitError) throw error;
        malformed.push({ entry: id, ...(error.issues[0] as ValidationIssue) });
      }
    });
  }
  for (const issue of malformed) {
    if (exchanges.length === 0) translation.unsupported.push(issue);
    else translation.warnings.push({ ...issue, message: `${issue.message}; the entry is left out` });
  }
  return exchanges;
}

/** Sorts the responses to one request by time, since tools list them by size, by name or by when they ended. */
function sequenceOf(all: SavedExchange[]): SavedExchange[] {
  const hasContent = ({ response, isFromCache }: SavedExchange): boolean => response.bytes.length > 0 && !isFromCache;
  const exchanges = all.some(hasContent) ? all.filter(({ isFromCache }) => !isFromCache) : all;
  // An entry without a time stays right after the entry before it.
  let last = 0;
  const timed = exchanges.map((exchange) => {
    last = Number.isNaN(exchange.time) ? last : exchange.time;
    return { ...exchange, time: last };
  });
  return timed.sort((a, b) => a.order - b.order || a.time - b.time);
}

/** Splits a sequence by the request headers that Vary names, if its requests differ in any of them. */
function variantsOf(sequence: SavedExchange[]): { rules: Rule[]; sequence: SavedExchange[] }[] {
  const names = [...new Set(sequence.flatMap(({ response }) => namesInVary(response.lines)))].filter(
    (name) =>
      !/^(?:cookie|authorization)$/.test(name) &&
      groupBy(sequence, ({ request }) => request.header(name).join()).length > 1,
  );
  if (names.length === 0) return [];
  return groupBy(sequence, ({ request }) => canonicalJson(names.map((name) => request.header(name)))).map((variant) => {
    const { request } = variant[0] as SavedExchange;
    return { rules: names.map((name) => exactHeaderRule(name, request.header(name))), sequence: variant };
  });
}

/** Under `/mock` all hosts share their paths, so a redirect to the same path on another host would loop. */
function redirectsToItsOwnPath({ response: { statusCode, lines }, url }: SavedExchange): boolean {
  const target = statusCode >= 300 && statusCode < 400 ? resolveUrl(headerValue(lines, 'location'), url) : undefined;
  return target?.target === url.target && !isSameHost(target, url);
}

/** Translates a HAR file into mocks. The responses to repeats of one request become a sequence. */
export function readHar(document: Json, context: ImportContext): Translation {
  const translation = new Translation();
  const exchanges = readEntries(document, context, translation);
  warnOfRealHosts(exchanges, context, translation);
  const hosts: Host[] = groupBy(exchanges, ({ url }) => url.origin).map(([first]) => (first as SavedExchange).url);
  for (const repeats of groupBy(exchanges, ({ url, rules }) =>
    canonicalJson([url.origin.replace(/^\w+/, ''), rules]),
  )) {
    const { id, entry, url, rules } = repeats[0] as SavedExchange;
    const whole = sequenceOf(repeats);
    // A request with none of the saved values of the Vary headers gets the whole sequence.
    for (const { rules: varyRules, sequence } of [{ rules: [], sequence: whole }, ...variantsOf(whole)]) {
      const responses = sequence.map(({ response, url: from }) => describeSaved(response, from, hosts));
      const fields = responses.length > 1 ? { responses } : { response: responses[0] };
      const matchRule = allOf([...rules, ...varyRules]);
      const priority = sequence.every(redirectsToItsOwnPath) && { priority: -1 };
      const definition = { origin: url.origin, matchRule, optional: true, ...priority, ...fields };
      translation.add(id, definition, entry, { isNumbered: true });
    }
  }
  return translation;
}
