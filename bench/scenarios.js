export const BODY = '{"id":42,"name":"Ada Lovelace","active":true}';

const response = { headers: { 'Content-Type': 'application/json' }, content: BODY };
const rule = (type, value, more) => ({ type, value, ...more });

/** The stride is a prime, so that it visits every mock, and never two neighbours in a row. */
const STRIDE = 7919;

export const requestsOf = ({ request, count }) =>
  Array.from({ length: count }, (_, i) => request((i * STRIDE) % count));

// `mock(i)` is the definition of mock i, and `request(i)` a request that only it matches.

export const byPath = {
  mock: (i) => ({ route: `GET /api/v1/resource${i}/:id`, response }),
  request: (i) => ({ method: 'GET', url: `/api/v1/resource${i}/42` }),
};

export const byHeader = {
  mock: (i) => ({ route: 'GET /account', matchRule: rule('headerEquals', `t${i}`, { name: 'X-Tenant' }), response }),
  request: (i) => ({ method: 'GET', url: '/account', headers: { 'X-Tenant': `t${i}` } }),
};

const byQuery = {
  mock: (i) => ({ route: 'GET /search', matchRule: rule('queryEquals', `term${i}`, { name: 'q' }), response }),
  request: (i) => ({ method: 'GET', url: `/search?q=term${i}&page=1` }),
};

const byJson = {
  mock: (i) => ({ route: 'POST /rpc', matchRule: rule('jsonContains', { method: `call${i}` }), response }),
  request: (i) => ({
    method: 'POST',
    url: '/rpc',
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify({ jsonrpc: '2.0', id: 1, method: `call${i}`, params: [1, 2] }),
  }),
};

const byRegex = {
  mock: (i) => ({ matchRule: rule('pathMatches', `^/api/v1/resource${i}/[0-9]+$`), response }),
  request: byPath.request,
};

const templated = {
  mock: (i) => ({
    ...byPath.mock(i),
    response: {
      template: true,
      json: { id: '{{typed (add request.params.id 0)}}', name: '{{request.query.name}}', active: true },
    },
  }),
  request: (i) => ({ method: 'GET', url: `${byPath.request(i).url}?name=Ada+Lovelace` }),
};

const prefixOf = (i) => `/scope/test-${i}`;
const inScope = (i, request) => ({ ...request, prefix: prefixOf(i) });

const ownMocks = {
  mock: byPath.mock,
  prefixOf,
  request: (i) => inScope(i, byPath.request(i)),
  without: { ...byPath, count: 1000 },
};

const inherited = {
  mock: byPath.mock,
  mockCount: 1,
  request: (i) => inScope(i, byPath.request(0)),
  without: { ...byPath, count: 1 },
};

const mistyped = {
  mock: byPath.mock,
  request: (i) => ({ method: 'GET', url: `/api/v1/resuorce${i}/42` }),
  misses: true,
};

/** `against` names the baseline: bare `node:http`, Mockport with one such mock, or Mockport `without` scopes. */
export const SCENARIOS = [
  { name: '1 mock', ...byPath, count: 1, against: 'bare', target: 0.95 },
  { name: '10,000 mocks', ...byPath, count: 10_000, against: 'bare', target: 0.85, maxMegabytes: 170 },
  { name: '100,000 mocks', ...byPath, count: 100_000, against: 'bare', target: 0.65 },
  { name: '10,000 on one path, by header', ...byHeader, count: 10_000, against: 'one mock', target: 0.7 },
  { name: '10,000 on one path, by query', ...byQuery, count: 10_000, against: 'one mock', target: 0.7 },
  { name: '10,000 on one path, by JSON', ...byJson, count: 10_000, against: 'one mock', target: 0.7 },
  { name: '1,000 anchored regexes', ...byRegex, count: 1000, against: 'bare', target: 0.6 },
  { name: 'a miss among 10,000', ...mistyped, count: 10_000, against: 'bare', target: 0.15 },
  { name: 'a templated JSON answer', ...templated, count: 1, against: 'bare', target: 0.5 },
  { name: '1,000 scopes, a mock each', ...ownMocks, count: 1000, against: 'no scopes', target: 0.85 },
  { name: '1,000 scopes, one shared mock', ...inherited, count: 1000, against: 'no scopes', target: 0.85 },
];
