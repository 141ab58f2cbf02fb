import { TOKEN } from '../../lib/text/token.ts';
import { type HttpUrl, parseHttpUrl } from '../../request/address.ts';
import type { MockRequest } from '../../request/request.ts';
import type { Rule } from '../../rules/condition.ts';
import { MAX_SEGMENTS } from '../../rules/path/literal.ts';
import { requestHeadRules } from '../common/exact-request.ts';
import type { Field } from '../common/field.ts';
import type { SavedResponse } from '../common/saved-message.ts';
import type { EntryContext } from './message.ts';
import { readRequest } from './request.ts';
import { readResponse } from './response.ts';

/** A saved request and its response. */
export interface SavedExchange {
  id: string;
  entry: Field;
  url: HttpUrl;
  request: MockRequest;
  rules: Rule[];
  response: SavedResponse;
  /** True if the response was built from the cached content of a 304, for a client that has no cache. */
  isFromCache: boolean;
  /** Polly's `_order`, which numbers the repeats of a request because Polly sorts its entries by a hash. */
  order: number;
  /** When the request started, in milliseconds since the epoch, or `NaN` if that was not saved. */
  time: number;
}

/** Returns no exchange for an entry that cannot be replayed, and up to two for a 304. Throws if it is malformed. */
export function readEntry(id: string, entry: Field, context: EntryContext): SavedExchange[] {
  const leaveOut = (field: Field, reason: string): [] => {
    context.warn(field, `${reason}, so it is left out`);
    return [];
  };
  const [requestField, responseField] = [entry.require('request'), entry.get('response')];
  const [urlField, method] = [requestField.require('url'), requestField.require('method')];
  const statusCode = responseField?.get('status')?.number() ?? 0;
  if (!/^https?:/i.test(urlField.text()) || statusCode === 101) return leaveOut(urlField, 'it is not plain HTTP');
  if (!responseField || statusCode < 200) return leaveOut(responseField ?? entry, 'it never got an answer');
  // WebPageTest saves a network error as a status, such as 12029.
  if (!/^\d{3}$/.test(String(statusCode))) responseField.require('status').refuse('this is no HTTP status');
  if (!TOKEN.test(method.text())) method.refuse('this is no HTTP method');
  const url = urlField.parse('not a URL', (text) => parseHttpUrl(text.replace(/\/\/[^/?#]*@/, '//')));
  const { saved: request, bodyRules } = readRequest(requestField, url.target, context);
  if (request.segments.length > MAX_SEGMENTS) urlField.refuse(`its path has more than ${MAX_SEGMENTS} segments`);
  const response = readResponse(responseField, statusCode, request.method === 'HEAD', context);
  const [order, started] = [entry.get('_order')?.number() ?? 0, entry.get('startedDateTime')?.value];
  const time = typeof started === 'string' ? Date.parse(started) : Number.NaN;
  const exchangeWith = (status: number): SavedExchange => {
    const rules = [...requestHeadRules(request, status), ...bodyRules];
    const isFromCache = status !== statusCode;
    return { id, entry, url, request, rules, response: { ...response, statusCode: status }, isFromCache, order, time };
  };
  if (statusCode !== 304) return [exchangeWith(statusCode)];
  const isConditional = request.header('if-none-match').length + request.header('if-modified-since').length > 0;
  const exchanges = [
    ...(isConditional ? [exchangeWith(304)] : []),
    ...(response.bytes.length > 0 ? [exchangeWith(200)] : []),
  ];
  return exchanges.length > 0
    ? exchanges
    : leaveOut(responseField, 'it is a 304 that has neither its conditional header nor its content');
}
