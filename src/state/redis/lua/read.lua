-- Gives a replica what it lacks: the changes since its version or else all scopes, and if it asks, the journal and counts.
if not generation then
  generation, version, page, lastId = ask.fresh, 0, 0, ask.lastId
  call('UNLINK', scopes)
  for _, name in ipairs({ 'changes', 'requests', 'answers' }) do call('UNLINK', base .. name, base .. name .. ':sizes') end
  call('HSET', meta, 'generation', generation, 'version', 0, 'page', 0, 'lastId', lastId,
    'origin', cjson.encode({ time = now, dropsAll = false, isReset = false }))
  createScope(ROOT)
end

for _, name in ipairs(ask.lost) do call('SADD', base .. 'lost', name) end

local isSame = generation == ask.generation and not ask.wantsAll
if isSame and ask.isPoll and version == ask.version and page == (ask.page or page) then return { now, 'same' } end

local function since(name, number)
  return call('XRANGE', base .. name, string.format('%d-0', number + 1), '+')
end

local changes, everything = {}, {}
if isSame and version > ask.version then
  changes = since('changes', ask.version)
  isSame = #changes == version - ask.version
end
if not isSame then
  changes = {}
  -- Beyond so many mocks, the replica scans for them, so that Redis is never held up for long.
  local room = 2000
  local all = call('HGETALL', scopes)
  for index = 1, #all, 2 do
    local id = all[index + 1]
    local own = call('HMGET', key('scope', id), 'settings', 'imported')
    local size = call('HLEN', key('mocks', id))
    local mocks = size <= room and call('HGETALL', key('mocks', id))
    if mocks then room = room - size end
    everything[#everything + 1] = { all[index], id, own[1] or '{}', own[2] or '0', mocks }
  end
end

local marks = call('HMGET', meta, 'origin', 'resetPage', 'droppedUpTo')
local pages, answers = {}, {}
if ask.page then
  local from = generation == ask.generation and ask.page or 0
  -- What came before a reset only matters to those who were listening.
  if not ask.isHeard then from = math.max(from, tonumber(marks[2]) or 0) end
  pages, answers = since('requests', from), since('answers', from)
end

local counts, lost = {}, {}
local function count(id, usage)
  local own = call('HMGET', key('scope', id), 'total', 'unmatched', 'edits')
  counts[#counts + 1] = { id, tonumber(own[1]) or 0, tonumber(own[2]) or 0, tonumber(own[3]) or 0, usage }
end
for index, name in ipairs(ask.scopes) do
  lost[index] = call('SISMEMBER', base .. 'lost', name)
  local id = call('HGET', scopes, name)
  if id then
    touch(id)
    if ask.page then count(id, call('HGETALL', key('usage', id))) end
  end
end
if ask.countsAll then
  for _, id in ipairs(call('HVALS', scopes)) do count(id, {}) end
end

return { now, 'ok', generation, version, page, lastId, marks[1], tonumber(marks[3]) or 0, changes, everything, pages, answers, counts, lost }
