import { isObject, type Json } from '../../json/value.ts';

// A client that follows pages would ask a mock for ever, so a sample is always the last page. Members are recognized by
// their names, in lower case and without punctuation.

const MORE_FLAG =
  /^(?:has(?:more|next)(?:pages?|results|items|records|data)?|more(?:results|items|records|pages|data)(?:available)?|moreavailable|istruncated)$/;
const LAST_FLAG = /^(?:islast(?:page)?|lastpage|endofstream)$/;
const NEXT_PAGE =
  /^(?:odata)?(?:next(?:page|records|results?)?(?:token|cursor|marker|link|ur[il]|href|offset|continuationtoken)|nextpage(?:number|id|key|path)?|next\w+marker|continuation(?:token|marker)?|lastevaluatedkey|paginationtoken)$/;
/** These mean paging only beside a list, or inside a member such as `links`. */
const MORE_FLAG_IN_PAGE = /^(?:more|next|truncated)$/;
const LAST_FLAG_IN_PAGE = /^(?:last|done)$/;
const NEXT_IN_PAGE = /^(?:next(?:start|key)?|continue)$/;
/** These promise nothing where a flag says whether more will come. */
const CURSOR_IN_PAGE = /^(?:cursor|after|marker|pagetoken|offset|scrollid|startingafter)$/;
const PAGING_HOLDER = /^(?:links|meta|metadata|responsemetadata|pagination|paging|pages?|pageinfo|cursors?)$/;
const PAGE_COUNT = /^(?:totalpages|pagecount|numpages|numberofpages|lastpage|pages)$/;
const PAGE_NUMBER = /^(?:page|currentpage|pagenumber|pageindex)$/;
const TOTAL = /^total(?:count|items|results|records|elements|entries)?$/;
const OFFSET = /^(?:offset|startat|start|skip)$/;

const plain = (name: string): string => name.toLowerCase().replace(/[^a-z\d]/g, '');

export interface SampledObject {
  /** Of the member that holds it. */
  name: string;
  members: Map<string, Json>;
  required: readonly string[];
  /** Whether the schema allows a member to have a value. */
  allows(member: string, value: Json): boolean;
}

/** Counts from examples may promise more than the one page that there is. */
function limitCounts({ members, allows }: SampledObject): void {
  const numberOf = (pattern: RegExp): number | undefined =>
    [...members].flatMap(([key, value]) => (pattern.test(plain(key)) && typeof value === 'number' ? value : []))[0];
  const [page, offset, list] = [numberOf(PAGE_NUMBER), numberOf(OFFSET), [...members.values()].find(Array.isArray)];
  const total = offset === undefined || !list ? undefined : offset + list.length;
  for (const [key, value] of members) {
    const most = PAGE_COUNT.test(plain(key)) ? page : TOTAL.test(plain(key)) ? total : undefined;
    if (most !== undefined && typeof value === 'number' && value > Math.max(most, 1) && allows(key, Math.max(most, 1)))
      members.set(key, Math.max(most, 1));
  }
}

/** Changes the members that promise another page: a flag is flipped, and a pointer becomes null, absent or empty. */
export function endPaging(object: SampledObject): void {
  const { name, members, required, allows } = object;
  const isHolder = PAGING_HOLDER.test(plain(name));
  const isPage = isHolder || [...members.values()].some(Array.isArray);
  const hasFlag = [...members.keys()].some((key) => MORE_FLAG.test(plain(key)));
  for (const [key, value] of members) {
    const is = (anywhere: RegExp, inPage: RegExp): boolean =>
      anywhere.test(plain(key)) || (isPage && inPage.test(plain(key)));
    if (typeof value === 'boolean') {
      const promisesMore = value
        ? is(MORE_FLAG, MORE_FLAG_IN_PAGE) || NEXT_PAGE.test(plain(key))
        : is(LAST_FLAG, LAST_FLAG_IN_PAGE);
      if (promisesMore && allows(key, !value)) members.set(key, !value);
      continue;
    }
    const isCursor = typeof value === 'string' && isPage && !hasFlag && CURSOR_IN_PAGE.test(plain(key));
    // Beside a list, an object named `next` is more likely a linked item than a link.
    const isNext = isObject(value) && !isHolder ? NEXT_PAGE.test(plain(key)) : is(NEXT_PAGE, NEXT_IN_PAGE);
    if (!(isCursor || isNext) || value === null || value === '' || Array.isArray(value)) continue;
    if (allows(key, null)) members.set(key, null);
    else if (!required.includes(key)) members.delete(key);
    else if (allows(key, '')) members.set(key, '');
  }
  if (isPage) limitCounts(object);
}

export const isNextPageHeader = (name: string): boolean =>
  NEXT_PAGE.test(plain(name.replace(/^x-(?:\w+-(?=next|cont))?/i, '')));

/** A Link header without its link to the next page, or `undefined` if no link is left. */
export function withoutNextLink(header: string): string | undefined {
  const links = header.split(/,\s*(?=<)/).filter((link) => link.includes('<'));
  const kept = links.filter((link) => !/;\s*rel="?(?:[^";]*\s)?next\b/i.test(link));
  return kept.length === 0 ? undefined : kept.length === links.length ? header : kept.join(', ');
}
