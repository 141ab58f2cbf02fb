import { canonicalJson, type Json } from '../../lib/json/value.ts';
import { ValidationError, type ValidationIssue } from '../../lib/schema/validation-error.ts';
import type { Host } from '../../request/address.ts';
import { isSameHost, resolveUrl } from '../../responses/upstream/url-map.ts';
import type { Rule } from '../../rules/condition.ts';
import { exactHeaderRule, namesInVary } from '../exact-request.ts';
import { Field } from '../field.ts';
import { groupBy } from '../group-by.ts';
import { allOf } from '../rules.ts';
import {
  createUnpacker,
  describeSaved,
  headerIn,
  TooLargeOnceDecompressed,
  warnOfRealHosts,
} from '../saved-message.ts';
import { type ImportContext, type Remark, Translation } from '../translation.ts';
import { readEntry, type SavedExchange } from './entry.ts';

/** Leaves out a malformed entry with a warning. If no entry is usable, the malformed ones are refused instead. */
function readEntries(document: Json, { name, attachment }: ImportContext, translation: Translation): SavedExchange[] {
  const unpack = createUnpacker();
  const exchanges: SavedExchange[] = [];
  const garbled: Remark[] = [];
  for (const [index, entry] of new Field(document).need('log').need('entries').items().entries()) {
    const id = `${name}-${index + 1}`;
    translation.attempt(id, (warn) => {
      try {
        exchanges.push(...readEntry(id, entry, { unpack, attachment, warn }));
      } catch (error) {
        if (!(error instanceof ValidationError) || error instanceof TooLargeOnceDecompressed) throw error;
        garbled.push({ entry: id, ...(error.issues[0] as ValidationIssue) });
      }
    });
  }
  for (const remark of garbled) {
    if (exchanges.length === 0) translation.unsupported.push(remark);
    else translation.warnings.push({ ...remark, message: `${remark.message}; the entry is left out` });
  }
  return exchanges;
}

/** Sorts the responses to one request by time, since tools list them by size, by name or by when they ended. */
function sequenceOf(all: SavedExchange[]): SavedExchange[] {
  const hasContent = ({ response, isFromCache }: SavedExchange): boolean => response.bytes.length > 0 && !isFromCache;
  const answers = all.some(hasContent) ? all.filter(({ isFromCache }) => !isFromCache) : all;
  // An entry without a time stays right after the entry before it.
  let last = 0;
  const timed = answers.map((answer) => {
    last = Number.isNaN(answer.time) ? last : answer.time;
    return { ...answer, time: last };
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
  const target = statusCode >= 300 && statusCode < 400 ? resolveUrl(headerIn(lines, 'location'), url) : undefined;
  return target?.target === url.target && !isSameHost(target, url);
}

/** Translates a HAR file into mocks. The responses to repeats of one request become a sequence. */
export function readHar(document: Json, importContext: ImportContext): Translation {
  const translation = new Translation();
  const exchanges = readEntries(document, importContext, translation);
  warnOfRealHosts(exchanges, importContext, translation);
  const hosts: Host[] = groupBy(exchanges, ({ url }) => url.origin).map(([first]) => (first as SavedExchange).url);
  for (const repeats of groupBy(exchanges, ({ url, rules }) =>
    canonicalJson([url.origin.replace(/^\w+/, ''), rules]),
  )) {
    const { id, entry, url, rules } = repeats[0] as SavedExchange;
    const whole = sequenceOf(repeats);
    // A request with none of the saved values of the Vary headers gets the whole sequence.
    for (const { rules: further, sequence } of [{ rules: [], sequence: whole }, ...variantsOf(whole)]) {
      const responses = sequence.map(({ response, url: from }) => describeSaved(response, from, hosts));
      const answering = responses.length > 1 ? { responses } : { response: responses[0] };
      translation.add(
        id,
        {
          origin: url.origin,
          matchRule: allOf([...rules, ...further]),
          optional: true,
          ...(sequence.every(redirectsToItsOwnPath) && { priority: -1 }),
          ...answering,
        },
        entry,
      );
    }
  }
  return translation;
}
