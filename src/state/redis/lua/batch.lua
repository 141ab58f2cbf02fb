-- Counts and journals one batch of requests, and decides which mock each of its claims gets.
-- ARGV[3] and ARGV[4] are the batch's records and request bodies, and ARGV[5] and ARGV[6] its response heads and bodies.
if generation ~= args.generation or (args.version and version ~= args.version) then return { now, 'stale' } end

local NONE, AGAIN = -1, -2
local START = '"start"'

local liveScopes = {}
local function isLive(scopeId)
  if liveScopes[scopeId] == nil then
    liveScopes[scopeId] = call('EXISTS', key('scope', scopeId)) == 1
    -- This write comes first, so a Redis that is out of memory refuses the batch as a whole.
    if liveScopes[scopeId] then call('HSET', key('scope', scopeId), 'used', now, 'lastPage', lastBatch + 1) end
  end
  return liveScopes[scopeId]
end

-- A scope stores the batch of its first request, so that earlier batches can be freed.
local function countRequests(scopeId, count)
  local scope = key('scope', scopeId)
  if call('HINCRBY', scope, 'total', count) == count then call('HSET', scope, 'firstPage', lastBatch + 1) end
end

-- A request whose scope has just been reset is treated as having come before the reset, and is not counted.
for _, counts in ipairs(args.counts) do
  local scopeId = counts.scope
  if isLive(scopeId) then
    if counts.total > 0 then countRequests(scopeId, counts.total) end
    if counts.unmatched > 0 then call('HINCRBY', key('scope', scopeId), 'unmatched', counts.unmatched) end
    local usage = key('usage', scopeId)
    for _, pair in ipairs(counts.calls) do call('HINCRBY', usage, pair[1], pair[2]) end
  end
end

-- The claims of one batch mostly read the same fields, so reads are cached.
local cache = {}
local function get(usage, field)
  local cacheKey = usage .. ' ' .. field
  if cache[cacheKey] == nil then cache[cacheKey] = call('HGET', usage, field) end
  return cache[cacheKey]
end

local function set(usage, field, value)
  cache[usage .. ' ' .. field] = value
  call('HSET', usage, field, value)
end

local function isAvailable(usage, option)
  if option.times and (tonumber(get(usage, option.calls)) or 0) >= option.times then return false end
  return not option.state or (get(usage, option.scenario) or START) == option.state
end

-- Removing a mock deletes its call count, so a replica that is slightly behind must not claim it as if it were unused.
local function isGone(scopeId, option)
  return option.stamp and stampIn(call('HGET', key('mocks', scopeId), option.id)) ~= option.stamp
end

local arrivals, picks, results, usages = args.arrivals, {}, {}, {}

-- Claims the first available option. Returns a `ClaimResult` (see batch.ts), and the outcome to journal, if any.
local function decide(claim)
  local scopeId = claim.scope
  if not isLive(scopeId) then return { AGAIN } end
  local usage = key('usage', scopeId)
  for index, option in ipairs(claim.options) do
    if isAvailable(usage, option) then
      if not option.outcome then return { index - 1 } end
      local calls = tonumber(get(usage, option.calls)) or 0
      if calls == 0 and isGone(scopeId, option) then return { AGAIN } end
      set(usage, option.calls, calls + 1)
      if option.next then set(usage, option.scenario, option.next) end
      if claim.isArrival then
        arrivals = arrivals + 1
        countRequests(scopeId, 1)
      end
      return { index - 1, calls, call('HINCRBY', key('scope', scopeId), 'claims', 1) }, option.outcome
    end
  end
  if claim.explainsMiss then usages[scopeId] = true end
  return { NONE }
end

for index, claim in ipairs(args.claims) do
  local result, outcome = decide(claim)
  results[index], picks[index] = result, outcome or 'null'
end

local firstId = lastId + 1
if ARGV[3] ~= '[]' then
  appendBatch(ARGV[3], ARGV[4], '[' .. table.concat(picks, ',') .. ']', arrivals)
  if ARGV[5] ~= '' then
    append('answers', lastBatch, { 'heads', ARGV[5], 'bodies', ARGV[6] }, lastId, args.limits.responseBytes, lastId - args.limits.requests)
  end
end

local usageList = {}
for scopeId in pairs(usages) do usageList[#usageList + 1] = { scopeId, call('HGETALL', key('usage', scopeId)) } end
return { now, 'ok', firstId, results, usageList, lastBatch, lastId }
