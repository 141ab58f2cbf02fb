-- Makes one change, and logs it for the replicas. ARGV[3] holds the mocks of a put, or the journal's line of a forget.
if generation ~= ask.generation then return { now, 'stale' } end

local MAX_LOG_BYTES = 16 * 1024 * 1024

local function log(kind, name, scopeId, detail)
  version = version + 1
  local fields = { 'kind', kind, 'scope', name, 'id', scopeId or '', 'page', string.format('%d', page), 'detail', detail or '' }
  append('changes', version, fields, 1, MAX_LOG_BYTES, 0)
  call('HSET', meta, 'version', version)
end

local function hasRoomForScope()
  return call('HLEN', scopes) <= ask.maxScopes
end

local function open(name)
  local id = createScope(name)
  log('open', name, id)
  return id
end

local function drop(name, id)
  local mocks = call('HLEN', key('mocks', id))
  call('UNLINK', key('scope', id), key('mocks', id), key('usage', id))
  call('HDEL', scopes, name)
  if mocks > 0 then call('HINCRBY', meta, 'mocks', -mocks) end
end

-- So much of a stream's end stays when it is freed, for the replicas whose listeners have yet to hear of it.
local TAIL_BYTES = 256 * 1024
-- With more scopes than this, finding the oldest request would hold Redis up.
local MAX_SCANNED_SCOPES = 1000

local function bytesIn(name)
  return tonumber(call('HGET', meta, name .. 'Bytes')) or 0
end

local function freeBefore(name, firstNeeded)
  local isDropped = function(number, _, left) return number < firstNeeded and left > TAIL_BYTES end
  return trim(name, call('LLEN', base .. name .. ':sizes'), bytesIn(name), 0, isDropped)
end

local function isNearlyFull()
  local info = redis.pcall('INFO', 'memory')
  if type(info) ~= 'string' then return false end
  local used, limit = tonumber(string.match(info, 'used_memory:(%d+)')), tonumber(string.match(info, 'maxmemory:(%d+)'))
  return (limit or 0) > 0 and used > limit / 2
end

-- Frees the entries that lie in none of these ranges of pages, which are sorted. It reads the whole list of sizes.
local function freeBetween(name, ranges)
  local sizes, left, next, reach = base .. name .. ':sizes', bytesIn(name), 1, -1
  local items, freed = call('LRANGE', sizes, 0, -1), 0
  call('UNLINK', sizes)
  for _, item in ipairs(items) do
    local number, size = string.match(item, '(%d+) (%d+)')
    while ranges[next] and ranges[next][1] <= tonumber(number) do
      reach, next = math.max(reach, ranges[next][2]), next + 1
    end
    if tonumber(number) > reach and left > TAIL_BYTES then
      call('XDEL', base .. name, number .. '-0')
      freed = freed + size
    else
      call('RPUSH', sizes, item)
    end
    left = left - size
  end
  call('HINCRBY', meta, name .. 'Bytes', 0 - freed)
end

-- Frees the pages of the journal that hold nothing of a scope that still has requests. Those between such pages cost
-- more to find, and are only freed when memory is short.
local function freeJournal()
  if math.max(bytesIn('requests'), bytesIn('answers')) <= TAIL_BYTES or call('HLEN', scopes) > MAX_SCANNED_SCOPES then return end
  local ranges, firstNeeded = {}, page + 1
  for _, scopeId in ipairs(call('HVALS', scopes)) do
    local own = call('HMGET', key('scope', scopeId), 'total', 'firstPage', 'lastPage', 'firstDeletion', 'lastDeletion')
    -- A scope that an earlier release has stored has no page numbers.
    if (tonumber(own[1]) or 0) > 0 then
      ranges[#ranges + 1] = { tonumber(own[2]) or 0, tonumber(own[3]) or page }
      firstNeeded = math.min(firstNeeded, ranges[#ranges][1])
    end
    -- A replica that has copied requests must still learn that they were deleted. For the pages at the start of the
    -- journal, `droppedUpTo` tells it.
    if own[4] then ranges[#ranges + 1] = { tonumber(own[4]), tonumber(own[5]) } end
  end
  freeBefore('answers', firstNeeded)
  local dropped = freeBefore('requests', firstNeeded)
  if dropped then call('HSET', meta, 'droppedUpTo', dropped) end
  if firstNeeded > page or not isNearlyFull() then return end
  table.sort(ranges, function(a, b) return a[1] < b[1] end)
  freeBetween('answers', ranges)
  freeBetween('requests', ranges)
end

-- The changes to the channel as a whole.

if ask.kind == 'open' then
  for _, name in ipairs(ask.names) do
    if call('HEXISTS', scopes, name) == 0 and hasRoomForScope() then open(name) end
  end
  return { now, 'ok' }
end

if ask.kind == 'sweep' then
  for _, name in ipairs(ask.busy) do
    local id = call('HGET', scopes, name)
    if id then touch(id) end
  end
  for _, name in ipairs(ask.idle) do
    local id = call('HGET', scopes, name)
    if id and now - call('HGET', key('scope', id), 'used') > ask.idleMs then
      drop(name, id)
      log('drop', name)
    end
  end
  return { now, 'ok' }
end

local id = call('HGET', scopes, ask.scope)

if ask.kind == 'reset' then
  if ask.scope ~= ROOT then
    if id then drop(ask.scope, id) end
    call('SREM', base .. 'lost', ask.scope)
    freeJournal()
    log('reset', ask.scope)
    return { now, 'ok' }
  end
  local all = call('HGETALL', scopes)
  for index = 1, #all, 2 do drop(all[index], all[index + 1]) end
  call('UNLINK', base .. 'lost')
  freeJournal()
  freeBefore('changes', version + 1)
  local origin = cjson.encode({ time = now, dropsAll = ask.dropsAll, isReset = true })
  call('HSET', meta, 'origin', origin, 'resetPage', page)
  log('reset', ROOT, createScope(ROOT), origin)
  return { now, 'ok' }
end

-- The changes to one scope, which is made on first use. Whatever can refuse comes before the first write.

if ask.edits and (id ~= ask.scopeId or (tonumber(call('HGET', key('scope', id), 'edits')) or 0) ~= ask.edits) then
  return { now, 'conflict' }
end
if not id and not hasRoomForScope() then return { now, 'scopes' } end

local function stored(mockId)
  return id and call('HGET', key('mocks', id), mockId)
end

local function eachMock()
  return string.gmatch(ARGV[3], '(([^\t]+)[^\n]+)\n')
end

local added = 0
if ask.kind == 'put' then
  for _, mockId in eachMock() do
    if not stored(mockId) then added = added + 1 end
  end
  if added > 0 and (tonumber(call('HGET', meta, 'mocks')) or 0) + added > ask.maxMocks then return { now, 'mocks' } end
elseif ask.kind == 'delete' then
  local record = stored(ask.id)
  if record == '' or not (record or ask.isFromFile) then return { now, 'missing' } end
end

-- A Redis that is out of memory lets a script go on once it has written, and these changes free memory.
if ask.kind == 'forget' or ask.kind == 'delete' then call('UNLINK', base .. 'nothing') end

id = id or open(ask.scope)
local scope, mocks, usage = key('scope', id), key('mocks', id), key('usage', id)
call('HSET', scope, 'used', now)
call('HINCRBY', scope, 'edits', 1)

local function forgetCalls(mockId)
  local stamp = stampIn(stored(mockId))
  if stamp then call('HDEL', usage, 'calls ' .. stamp .. ' ' .. mockId) end
end

if ask.kind == 'put' then
  log('put', ask.scope, id, ask.imported .. '\n' .. ARGV[3])
  for line, mockId in eachMock() do
    forgetCalls(mockId)
    call('HSET', mocks, mockId, version .. '\t' .. line)
  end
  call('HINCRBY', meta, 'mocks', added)
  call('HINCRBY', scope, 'imported', ask.imported)
elseif ask.kind == 'delete' then
  forgetCalls(ask.id)
  -- An empty record hides the mock that each replica has from its files.
  local change = ask.isFromFile and call('HSET', mocks, ask.id, '') or 0 - call('HDEL', mocks, ask.id)
  call('HINCRBY', meta, 'mocks', change)
  log('delete', ask.scope, id, ask.id)
elseif ask.kind == 'settings' then
  local settings = cjson.decode(call('HGET', scope, 'settings') or '{}')
  for name, json in pairs(ask.settings) do settings[name] = json end
  call('HSET', scope, 'settings', cjson.encode(settings))
  log('settings', ask.scope, id, cjson.encode(settings))
elseif ask.kind == 'scenario' then
  call('HSET', usage, ask.scenario, ask.state)
elseif ask.kind == 'forget' then
  if ask.total then
    call('HINCRBY', scope, 'total', 0 - ask.total)
    call('HINCRBY', scope, 'unmatched', 0 - ask.unmatched)
  else
    call('HDEL', scope, 'total', 'unmatched')
  end
  appendPage('[{"scope":' .. id .. ',"forgets":' .. ARGV[3] .. '}]', '', '[]', 0)
  call('HSETNX', scope, 'firstDeletion', page)
  call('HSET', scope, 'lastDeletion', page)
  freeJournal()
end
return { now, 'ok' }
