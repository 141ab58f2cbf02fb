import { isObject, type Json, textOrJson } from '../../../lib/json/value.ts';

// Makes every sample the last page, since a client that follows pages would otherwise call the mock forever. Paging
// members are recognized by their names, in lower case and without punctuation.

const MORE_FLAG =
  /^(?:has(?:more|next)(?:pages?|results|items|records|data|elements)?|more(?:results|items|records|pages|data)(?:available|incollection)?|moreavailable|istruncated)$/;
const LAST_FLAG = /^(?:islast(?:page)?|lastpage|endofstream)$/;
const NEXT_PAGE =
  /^(?:odata|iot)?(?:next(?:page|paging|records|results?)?(?:token|cursor|marker|link|ur[il]|href|offset|continuationtoken)|nextpage(?:number|id|key|path)?|next\w+marker|next(?:maxid|startingafter)|continuation(?:token|marker)?|lastevaluatedkey|paginationtoken)$/;
/** These names indicate paging only in an object that `isPage` accepts. */
const MORE_FLAG_IN_PAGE = /^(?:more|next|truncated)$/;
const LAST_FLAG_IN_PAGE = /^(?:last|done)$/;
const NEXT_IN_PAGE = /^(?:next(?:start|key|batch)?|continue|afterurl)$/;
/** These cursors are left alone if a flag in the same object says whether more pages follow. */
const CURSOR_IN_PAGE = /^(?:cursor|after|marker|pagetoken|offset|scrollid|startingafter)$/;
const PAGING_HOLDER = /^(?:links|meta|metadata|responsemetadata|pagination|paging|pages?|pageinfo|cursors?)$/;
const PAGE_COUNT = /^(?:totalpages|pagecount|numpages|numberofpages|lastpage|pages)$/;
const PAGE_NUMBER = /^(?:page|currentpage|pagenumber|pageindex)$/;
const TOTAL = /^total(?:count|items|results|records|elements|entries)?$/;
const OFFSET = /^(?:offset|startat|startindex|start|skip)$/;
const PAGE_SIZE = /^(?:limit|perpage|pagesize|maxresults|itemsperpage)$/;
const PAGE_LIST =
  /^(?:data|items|results?|values?|records|entries|content|elements|edges|nodes|hits|rows|objects|resources|list|chunk)$/;
const PAGE_SIGN =
  /^(?:count|total(?:count|items|results|records|elements|entries|pages|size)|prev(?:ious)?|cursor|pagetoken|scrollid)$/;

const normalize = (name: string): string => name.toLowerCase().replace(/[^a-z\d]/g, '');

interface SampledObject {
  /** The name of the member that holds this object. */
  name: string;
  members: Map<string, Json>;
  required: readonly string[];
  /** Returns true if the schema allows the member to have this value. */
  allows(member: string, value: Json): boolean;
}

const isPagingHolder = (name: string): boolean => PAGING_HOLDER.test(normalize(name));

/** Many objects have a list without being a page, so the list's name or another member must indicate paging. */
function isPage({ name, members }: SampledObject): boolean {
  const listName = [...members].find(([, value]) => Array.isArray(value))?.[0];
  if (isPagingHolder(name) || listName === undefined) return isPagingHolder(name);
  const signs = [MORE_FLAG, LAST_FLAG, NEXT_PAGE, PAGE_SIZE, PAGE_SIGN];
  // In an object with just a list and one other member, an ambiguous name is evidence enough.
  if (members.size === 2) signs.push(NEXT_IN_PAGE, CURSOR_IN_PAGE, MORE_FLAG_IN_PAGE);
  return [...members].some(([key, value]) =>
    Array.isArray(value)
      ? PAGE_LIST.test(normalize(key))
      : signs.some((sign) => sign.test(normalize(key))) ||
        (normalize(key) === 'next' && /^(?:https?:\/)?\//.test(textOrJson(value))),
  );
}

/** Lowers the totals and page counts, taken from examples, that imply further pages. */
function limitCounts({ members, allows }: SampledObject): void {
  const numberOf = (pattern: RegExp): number | undefined =>
    [...members].flatMap(([key, value]) => (pattern.test(normalize(key)) && typeof value === 'number' ? value : []))[0];
  const [page, size] = [numberOf(PAGE_NUMBER), numberOf(PAGE_SIZE)];
  const offset =
    numberOf(OFFSET) ?? (page === undefined || size === undefined ? undefined : Math.max(page - 1, 0) * size);
  // An object such as `meta` does not hold the list, so the length of a sampled list is assumed, which is one.
  const length = [...members.values()].find(Array.isArray)?.length ?? 1;
  const total = offset === undefined ? undefined : offset + length;
  for (const [key, value] of members) {
    const max = PAGE_COUNT.test(normalize(key)) ? page : TOTAL.test(normalize(key)) ? total : undefined;
    if (max !== undefined && typeof value === 'number' && value > Math.max(max, 1) && allows(key, Math.max(max, 1)))
      members.set(key, Math.max(max, 1));
  }
}

/** Ends the paging that strings announce: a flag written as "true", or a link whose `rel` is "next". */
function endByText({ members, allows }: SampledObject): void {
  for (const [key, value] of members) {
    const isNextLink = value === 'next' && /^rel(?:ation)?$/.test(key);
    const others = isNextLink
      ? ['self', 'first', 'last', 'prev', 'previous']
      : value === 'true' && MORE_FLAG.test(normalize(key))
        ? ['false']
        : [];
    const other = others.find((text) => allows(key, text));
    if (other) members.set(key, other);
  }
}

/** Changes the members that announce another page: a flag is flipped, and a cursor becomes null, absent or empty. */
export function endPaging(object: SampledObject): void {
  const { name, members, required, allows } = object;
  const [isHolder, inPage] = [isPagingHolder(name), isPage(object)];
  endByText(object);
  const hasFlag = [...members.keys()].some((key) => MORE_FLAG.test(normalize(key)));
  for (const [key, value] of members) {
    const is = (anywhere: RegExp, onlyInPage: RegExp): boolean =>
      anywhere.test(normalize(key)) || (inPage && onlyInPage.test(normalize(key)));
    if (typeof value === 'boolean') {
      const announcesMore = value
        ? is(MORE_FLAG, MORE_FLAG_IN_PAGE) || NEXT_PAGE.test(normalize(key))
        : is(LAST_FLAG, LAST_FLAG_IN_PAGE);
      if (announcesMore && allows(key, !value)) members.set(key, !value);
      continue;
    }
    const isCursor = typeof value === 'string' && inPage && !hasFlag && CURSOR_IN_PAGE.test(normalize(key));
    // Beside a list, an object named `next` is more likely the next item than a link to the next page.
    const isNext = isObject(value) && !isHolder ? NEXT_PAGE.test(normalize(key)) : is(NEXT_PAGE, NEXT_IN_PAGE);
    if (!(isCursor || isNext) || value === null || value === '' || Array.isArray(value)) continue;
    if (allows(key, null)) members.set(key, null);
    else if (!required.includes(key)) members.delete(key);
    else if (allows(key, '')) members.set(key, '');
  }
  if (inPage) limitCounts(object);
}

/** Returns true if `endPaging` would change an example at any depth. `name` is that of the member that holds it. */
export function announcesNextPage(example: Json, name: string): boolean {
  if (Array.isArray(example)) return example.some((item) => announcesNextPage(item, name));
  if (!isObject(example)) return false;
  const members = new Map(Object.entries(example));
  endPaging({ name, members, required: [], allows: () => true });
  return Object.entries(example).some(([key, value]) => members.get(key) !== value || announcesNextPage(value, key));
}

export const isNextPageHeader = (name: string): boolean =>
  NEXT_PAGE.test(normalize(name.replace(/^x-(?:\w+-(?=next|cont))?/i, '')));

/** Removes the link to the next page from a Link header. Returns `undefined` if no link is left. */
export function withoutNextLink(header: string): string | undefined {
  const links = header.split(/,\s*(?=<)/).filter((link) => link.includes('<'));
  const kept = links.filter((link) => !/;\s*rel="?(?:[^";]*\s)?next\b/i.test(link));
  return kept.length === 0 ? undefined : kept.length === links.length ? header : kept.join(', ');
}
