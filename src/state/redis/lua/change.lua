-- Applies one change, and logs it for the replicas. ARGV[3] holds the mocks to put, or the request ids to delete.
if generation ~= args.generation then return { now, 'stale' } end

local MAX_LOG_BYTES = 16 * 1024 * 1024

local function log(kind, name, scopeId, detail)
  version = version + 1
  local fields = { 'kind', kind, 'scope', name, 'id', scopeId or '', 'page', string.format('%d', lastBatch), 'detail', detail or '' }
  append('changes', version, fields, 1, MAX_LOG_BYTES, 0)
  call('HSET', meta, 'version', version)
end

local function hasRoomForScope()
  return call('HLEN', scopes) <= args.maxScopes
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

-- This many bytes at a stream's end are never freed, since other replicas may not have emitted their events yet.
local TAIL_BYTES = 256 * 1024
-- With more scopes than this, finding the oldest request would block Redis for too long.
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

-- Frees the entries outside these sorted ranges of batch numbers. This reads the stream's whole list of sizes.
local function freeBetween(name, ranges)
  local sizes, left, next, rangeEnd = base .. name .. ':sizes', bytesIn(name), 1, -1
  local items, freed = call('LRANGE', sizes, 0, -1), 0
  call('UNLINK', sizes)
  for _, item in ipairs(items) do
    local number, size = string.match(item, '(%d+) (%d+)')
    while ranges[next] and ranges[next][1] <= tonumber(number) do
      rangeEnd, next = math.max(rangeEnd, ranges[next][2]), next + 1
    end
    if tonumber(number) > rangeEnd and left > TAIL_BYTES then
      call('XDEL', base .. name, number .. '-0')
      freed = freed + size
    else
      call('RPUSH', sizes, item)
    end
    left = left - size
  end
  call('HINCRBY', meta, name .. 'Bytes', 0 - freed)
end

-- Frees the batches before the first one that any scope still needs. Unneeded batches after that cost more to find, so
-- they are only freed when memory is short.
local function freeJournal()
  if math.max(bytesIn('requests'), bytesIn('answers')) <= TAIL_BYTES or call('HLEN', scopes) > MAX_SCANNED_SCOPES then return end
  local ranges, firstNeeded = {}, lastBatch + 1
  for _, scopeId in ipairs(call('HVALS', scopes)) do
    local own = call('HMGET', key('scope', scopeId), 'total', 'firstPage', 'lastPage', 'firstDeletion', 'lastDeletion')
    -- A scope that an earlier release has stored has no batch numbers.
    if (tonumber(own[1]) or 0) > 0 then
      ranges[#ranges + 1] = { tonumber(own[2]) or 0, tonumber(own[3]) or lastBatch }
      firstNeeded = math.min(firstNeeded, ranges[#ranges][1])
    end
    -- Batches that record deletions are kept for the replicas that have copied those requests. When batches are dropped
    -- from the start of the journal, `droppedUpTo` tells the replicas instead.
    if own[4] then ranges[#ranges + 1] = { tonumber(own[4]), tonumber(own[5]) } end
  end
  freeBefore('answers', firstNeeded)
  local dropped = freeBefore('requests', firstNeeded)
  if dropped then call('HSET', meta, 'droppedUpTo', dropped) end
  if firstNeeded > lastBatch or not isNearlyFull() then return end
  table.sort(ranges, function(a, b) return a[1] < b[1] end)
  freeBetween('answers', ranges)
  freeBetween('requests', ranges)
end

-- These changes apply to the whole channel.

if args.kind == 'open' then
  for _, name in ipairs(args.names) do
    if call('HEXISTS', scopes, name) == 0 and hasRoomForScope() then open(name) end
  end
  return { now, 'ok' }
end

if args.kind == 'sweep' then
  for _, name in ipairs(args.busy) do
    local id = call('HGET', scopes, name)
    if id then touch(id) end
  end
  for _, name in ipairs(args.idle) do
    local id = call('HGET', scopes, name)
    if id and now - call('HGET', key('scope', id), 'used') > args.idleMs then
      drop(name, id)
      log('drop', name)
    end
  end
  return { now, 'ok' }
end

local id = call('HGET', scopes, args.scope)

if args.kind == 'reset' then
  if args.scope ~= ROOT then
    if id then drop(args.scope, id) end
    call('SREM', base .. 'lost', args.scope)
    freeJournal()
    log('reset', args.scope)
    return { now, 'ok' }
  end
  local all = call('HGETALL', scopes)
  for index = 1, #all, 2 do drop(all[index], all[index + 1]) end
  call('UNLINK', base .. 'lost')
  freeJournal()
  freeBefore('changes', version + 1)
  local origin = cjson.encode({ time = now, dropsAll = args.dropsAll, isReset = true })
  call('HSET', meta, 'origin', origin, 'resetPage', lastBatch)
  log('reset', ROOT, createScope(ROOT), origin)
  return { now, 'ok' }
end

-- These changes apply to one scope, which is created on first use. Every check comes before the first write.

if args.edits and (id ~= args.scopeId or (tonumber(call('HGET', key('scope', id), 'edits')) or 0) ~= args.edits) then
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
if args.kind == 'put' then
  for _, mockId in eachMock() do
    if not stored(mockId) then added = added + 1 end
  end
  if added > 0 and (tonumber(call('HGET', meta, 'mocks')) or 0) + added > args.maxMocks then return { now, 'mocks' } end
elseif args.kind == 'delete' then
  local record = stored(args.id)
  if record == '' or not (record or args.isFromFile) then return { now, 'missing' } end
end

-- These changes free memory. A full Redis lets a script go on once it has written, so a no-op write comes first.
if args.kind == 'deleteRequests' or args.kind == 'delete' then call('UNLINK', base .. 'nothing') end

id = id or open(args.scope)
local scope, mocks, usage = key('scope', id), key('mocks', id), key('usage', id)
call('HSET', scope, 'used', now)
call('HINCRBY', scope, 'edits', 1)

local function deleteCalls(mockId)
  local stamp = stampIn(stored(mockId))
  if stamp then call('HDEL', usage, 'calls ' .. stamp .. ' ' .. mockId) end
end

if args.kind == 'put' then
  log('put', args.scope, id, args.imported .. '\n' .. ARGV[3])
  for line, mockId in eachMock() do
    deleteCalls(mockId)
    call('HSET', mocks, mockId, version .. '\t' .. line)
  end
  call('HINCRBY', meta, 'mocks', added)
  call('HINCRBY', scope, 'imported', args.imported)
elseif args.kind == 'delete' then
  deleteCalls(args.id)
  -- An empty record hides the mock that each replica loads from its files.
  local change = args.isFromFile and call('HSET', mocks, args.id, '') or 0 - call('HDEL', mocks, args.id)
  call('HINCRBY', meta, 'mocks', change)
  log('delete', args.scope, id, args.id)
elseif args.kind == 'settings' then
  local settings = cjson.decode(call('HGET', scope, 'settings') or '{}')
  for name, json in pairs(args.settings) do settings[name] = json end
  call('HSET', scope, 'settings', cjson.encode(settings))
  log('settings', args.scope, id, cjson.encode(settings))
elseif args.kind == 'scenario' then
  call('HSET', usage, args.scenario, args.state)
elseif args.kind == 'deleteRequests' then
  if args.total then
    call('HINCRBY', scope, 'total', 0 - args.total)
    call('HINCRBY', scope, 'unmatched', 0 - args.unmatched)
  else
    call('HDEL', scope, 'total', 'unmatched')
  end
  appendBatch('[{"scope":' .. id .. ',"forgets":' .. ARGV[3] .. '}]', '', '[]', 0)
  call('HSETNX', scope, 'firstDeletion', lastBatch)
  call('HSET', scope, 'lastDeletion', lastBatch)
  freeJournal()
end
return { now, 'ok' }
