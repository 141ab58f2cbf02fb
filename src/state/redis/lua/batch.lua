-- Counts and journals the requests that arrived together, and decides among the mocks that each could have.
-- ARGV[3] to ARGV[6] are the page's lines and bodies, and its answers' heads and bodies.
if generation ~= ask.generation or (ask.version and version ~= ask.version) then return { now, 'stale' } end

local NONE, AGAIN = -1, -2
local START = '"start"'

local lives = {}
local function isLive(scopeId)
  if lives[scopeId] == nil then
    lives[scopeId] = call('EXISTS', key('scope', scopeId)) == 1
    -- This write comes first, so a Redis that is out of memory refuses the batch as a whole.
    if lives[scopeId] then call('HSET', key('scope', scopeId), 'used', now, 'lastPage', page + 1) end
  end
  return lives[scopeId]
end

-- A scope notes the page of its first request, so that the pages before it can be freed.
local function countRequests(scopeId, count)
  local scope = key('scope', scopeId)
  if call('HINCRBY', scope, 'total', count) == count then call('HSET', scope, 'firstPage', page + 1) end
end

-- Requests for a scope that has just been reset count as having come before that.
for _, counts in ipairs(ask.counts) do
  local scopeId = counts.scope
  if isLive(scopeId) then
    if counts.total > 0 then countRequests(scopeId, counts.total) end
    if counts.unmatched > 0 then call('HINCRBY', key('scope', scopeId), 'unmatched', counts.unmatched) end
    local usage = key('usage', scopeId)
    for _, pair in ipairs(counts.calls) do call('HINCRBY', usage, pair[1], pair[2]) end
  end
end

-- Claims in one batch mostly ask about the same fields.
local seen = {}
local function get(usage, field)
  local place = usage .. ' ' .. field
  if seen[place] == nil then seen[place] = call('HGET', usage, field) end
  return seen[place]
end

local function set(usage, field, value)
  seen[usage .. ' ' .. field] = value
  call('HSET', usage, field, value)
end

local function isAvailable(usage, option)
  if option.times and (tonumber(get(usage, option.calls)) or 0) >= option.times then return false end
  return not option.state or (get(usage, option.scenario) or START) == option.state
end

-- A mock's calls go when it does, and a replica that is a moment behind must not take it for unused.
local function isGone(scopeId, option)
  return option.stamp and stampIn(call('HGET', key('mocks', scopeId), option.id)) ~= option.stamp
end

local arrivals, picks, rulings, usages = ask.arrivals, {}, {}, {}

-- Gives the place of the first available option and, if that is taken, its earlier calls and the claim's number; then its fate.
local function decide(claim)
  local scopeId = claim.scope
  if not isLive(scopeId) then return { AGAIN } end
  local usage = key('usage', scopeId)
  for index, option in ipairs(claim.options) do
    if isAvailable(usage, option) then
      if not option.fate then return { index - 1 } end
      local calls = tonumber(get(usage, option.calls)) or 0
      if calls == 0 and isGone(scopeId, option) then return { AGAIN } end
      set(usage, option.calls, calls + 1)
      if option.next then set(usage, option.scenario, option.next) end
      if claim.isArrival then
        arrivals = arrivals + 1
        countRequests(scopeId, 1)
      end
      return { index - 1, calls, call('HINCRBY', key('scope', scopeId), 'claims', 1) }, option.fate
    end
  end
  if claim.explainsMiss then usages[scopeId] = true end
  return { NONE }
end

for index, claim in ipairs(ask.claims) do
  local ruling, fate = decide(claim)
  rulings[index], picks[index] = ruling, fate or 'null'
end

local firstId = lastId + 1
if ARGV[3] ~= '[]' then
  appendPage(ARGV[3], ARGV[4], '[' .. table.concat(picks, ',') .. ']', arrivals)
  if ARGV[5] ~= '' then
    append('answers', page, { 'heads', ARGV[5], 'bodies', ARGV[6] }, lastId, ask.bounds.answerBytes, lastId - ask.bounds.requests)
  end
end

local uses = {}
for scopeId in pairs(usages) do uses[#uses + 1] = { scopeId, call('HGETALL', key('usage', scopeId)) } end
return { now, 'ok', firstId, rulings, uses, page, lastId }
