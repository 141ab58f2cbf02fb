// A matcher written from the manual, sharing no code with the server. It tests every mock, and has no index.

const decode = (path) => path.replace(/^\//, '').split('/').map(decodeURIComponent);
const trim = (path) => (/^\/*$/.test(path) ? [] : decode(path.replace(/^\/+|\/+$/g, '')));

// A path's rank is a list that compares from the left.
const [LITERAL, MIXED, CAPTURE, END, TAIL, REGEX, ANY] = [7, 6, 5, 4, 3, 2, 1];

function patternRank(pattern, path) {
  const steps = trim(pattern);
  const isOpen = steps.at(-1) === '*';
  if (isOpen) steps.pop();
  const segments = trim(path);
  const fits = (step, i) => new RegExp(`^${step.replaceAll('.', '\\.').replace(/\{\w+\}/g, '.+')}$`).test(segments[i]);
  if (segments.length < steps.length || (!isOpen && segments.length > steps.length) || !steps.every(fits))
    return undefined;
  const ranks = steps.map((step) => (/^\{\w+\}$/.test(step) ? CAPTURE : step.includes('{') ? MIXED : LITERAL));
  return [...ranks, ...(isOpen ? [TAIL, 0] : [END])];
}

/** The rank of each path rule if it holds. */
const PATHS = {
  pathPattern: (value, { path }) => patternRank(value, path),
  pathEquals: (value, { path }) =>
    decode(value).join('\n') === decode(path).join('\n') && [...trim(value).map(() => LITERAL), END],
  pathPrefixEquals(value, { path }) {
    const partial = decode(value).at(-1);
    const whole = partial === '' ? trim(value) : trim(value).slice(0, -1);
    return (
      decode(path).join('\n').startsWith(decode(value).join('\n')) && [
        ...whole.map(() => LITERAL),
        TAIL,
        partial.length,
      ]
    );
  },
  pathMatches: (value, { path }) => new RegExp(value).test(path) && [REGEX],
};

const OTHERS = {
  methodEquals: ({ value }, { method }) => value.toUpperCase() === method,
  headerEquals: ({ value, ignoreCase }, { header }) =>
    header.some((one) => (ignoreCase ? one.toLowerCase() : one) === value),
  headerExists: (_rule, { header }) => header.length > 0,
  queryEquals: ({ value }, { query }) =>
    Array.isArray(value) ? `${value.toSorted()}` === `${query.toSorted()}` : query.includes(value),
  jsonContains: ({ value }, { json }) =>
    Boolean(json) && Object.entries(value).every(([key, item]) => json[key] === item),
  jsonEquals: ({ value }, { json }) => JSON.stringify(value) === JSON.stringify(json),
  jsonPathEquals: ({ value }, { json }) => json?.a === value,
  jsonRequestPayloadPropertyEquals: ({ value }, { json }) => Boolean(json) && (json.a ?? null) === value,
  xpathEquals: ({ value }, { xml }) => xml === value,
  not: ({ rule }, request) => waysToHold(rule, request).length === 0,
};

const hasPath = ({ type, rules = [] }) => type in PATHS || rules.some(hasPath);

/** Each way in which a rule holds, as the ranks of its paths and its number of conditions. */
function waysToHold(rule, request) {
  const { type, value, rules } = rule;
  if (type === 'allOf') {
    const both = (a, b) => ({ ranks: [...a.ranks, ...b.ranks], count: a.count + b.count });
    const and = (ways, part) => ways.flatMap((a) => waysToHold(part, request).map((b) => both(a, b)));
    return rules.reduce(and, [{ ranks: [], count: 0 }]);
  }
  if (type === 'anyOf') {
    const ways = rules.flatMap((part) => waysToHold(part, request));
    return hasPath(rule) ? ways : ways.slice(0, 1).map(() => ({ ranks: [], count: 1 }));
  }
  if (type in OTHERS) return OTHERS[type](rule, request) ? [{ ranks: [], count: 1 }] : [];
  const rank = PATHS[type](value, request);
  return rank ? [{ ranks: [rank], count: 1 }] : [];
}

function bestFirst(a, b) {
  const index = a.findIndex((value, i) => value !== b[i]);
  return index === -1 ? 0 : b[index] - a[index];
}

export class BruteForce {
  mocks = new Map();
  #serial = 0;

  put(id, definition) {
    this.mocks.set(id, { id, ...definition, serial: ++this.#serial, calls: 0 });
  }

  /** The id of the winner, whose call is counted. */
  answer(request) {
    const scored = [...this.mocks.values()]
      .filter(({ times, calls }) => times === undefined || calls < times)
      .flatMap((mock) =>
        waysToHold(mock.matchRule, request).map(({ ranks, count }) => {
          const [rank = [ANY]] = ranks.toSorted(bestFirst);
          const age = mock.times ? [1, -mock.serial] : [0, mock.serial];
          return { mock, score: [mock.priority, ...rank, count - Math.min(1, ranks.length), ...age] };
        }),
      );
    const winner = scored.sort((a, b) => bestFirst(a.score, b.score))[0]?.mock;
    if (!winner) return request.method === 'HEAD' ? this.answer({ ...request, method: 'GET' }) : undefined;
    winner.calls++;
    return winner.id;
  }
}
