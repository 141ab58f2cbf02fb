-- Returns the changes since a replica's version, or else all scopes. On request, it adds the journal and the counts.
if not generation then
  generation, version, lastBatch, lastId = args.newGeneration, 0, 0, args.lastId
  call('UNLINK', scopes)
  for _, name in ipairs({ 'changes', 'requests', 'answers' }) do call('UNLINK', base .. name, base .. name .. ':sizes') end
  call('HSET', meta, 'generation', generation, 'version', 0, 'page', 0, 'lastId', lastId,
    'origin', cjson.encode({ time = now, dropsAll = false, isReset = false }))
  createScope(ROOT)
end

for _, name in ipairs(args.lost) do call('SADD', base .. 'lost', name) end

local isSame = generation == args.generation and not args.wantsAll
if isSame and args.isPoll and version == args.version and lastBatch == (args.lastBatch or lastBatch) then return { now, 'same' } end

local function since(name, number)
  return call('XRANGE', base .. name, string.format('%d-0', number + 1), '+')
end

local changes, allScopes = {}, {}
if isSame and version > args.version then
  changes = since('changes', args.version)
  isSame = #changes == version - args.version
end
if not isSame then
  changes = {}
  -- Past this many mocks, the replica fetches them with HSCAN, so that Redis is never blocked for long.
  local mocksLeft = 2000
  local all = call('HGETALL', scopes)
  for index = 1, #all, 2 do
    local id = all[index + 1]
    local own = call('HMGET', key('scope', id), 'settings', 'imported')
    local size = call('HLEN', key('mocks', id))
    local mocks = size <= mocksLeft and call('HGETALL', key('mocks', id))
    if mocks then mocksLeft = mocksLeft - size end
    allScopes[#allScopes + 1] = { all[index], id, own[1] or '{}', own[2] or '0', mocks }
  end
end

local metaFields = call('HMGET', meta, 'origin', 'resetPage', 'droppedUpTo')
local batches, responses = {}, {}
if args.lastBatch then
  local from = generation == args.generation and args.lastBatch or 0
  -- Requests from before the last reset only matter to a replica that has event listeners.
  if not args.hasListeners then from = math.max(from, tonumber(metaFields[2]) or 0) end
  batches, responses = since('requests', from), since('answers', from)
end

local counts, lost = {}, {}
local function count(id, usage)
  local own = call('HMGET', key('scope', id), 'total', 'unmatched', 'edits')
  counts[#counts + 1] = { id, tonumber(own[1]) or 0, tonumber(own[2]) or 0, tonumber(own[3]) or 0, usage }
end
for index, name in ipairs(args.scopes) do
  lost[index] = call('SISMEMBER', base .. 'lost', name)
  local id = call('HGET', scopes, name)
  if id then
    touch(id)
    if args.lastBatch then count(id, call('HGETALL', key('usage', id))) end
  end
end
if args.countsAll then
  for _, id in ipairs(call('HVALS', scopes)) do count(id, {}) end
end

return { now, 'ok', generation, version, lastBatch, lastId, metaFields[1], tonumber(metaFields[3]) or 0, changes, allScopes, batches, responses, counts, lost }
