-- Goes before each of the other scripts. The keys are described in docs/replicas.md.
-- KEYS[1] is the channel's meta key. ARGV[1] is a deadline, and ARGV[2] the call, as JSON. Each reply starts with the time and a status.
local call = redis.call
local meta = KEYS[1]
local base = string.sub(meta, 1, #meta - #'meta')
local ask = cjson.decode(ARGV[2])

local clock = call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)
-- Its replica has given up on it, and may have told a client so.
if now > tonumber(ARGV[1]) then return { now, 'late' } end

local known = call('HMGET', meta, 'generation', 'version', 'page', 'lastId')
local generation, version, page, lastId = known[1], tonumber(known[2]), tonumber(known[3]), tonumber(known[4])

-- Scopes go by their names as JSON.
local ROOT = 'null'
local scopes = base .. 'scopes'
-- What an entry of a stream takes beside its fields.
local OVERHEAD = 200

local function key(kind, scopeId)
  return base .. kind .. ':' .. scopeId
end

local function stampIn(record)
  return string.match(record or '', '^%d+\t[^\t]+\t([^\t]+)')
end

-- Scopes are numbered from the time, so that none has the id of one that Redis has lost.
local function createScope(name)
  local id = string.format('%d', math.max((tonumber(call('HGET', meta, 'lastScopeId')) or 0) + 1, now))
  call('HSET', meta, 'lastScopeId', id)
  call('HSET', scopes, name, id)
  call('HSET', key('scope', id), 'used', now)
  return id
end

-- A Redis that is out of memory refuses this, but must still let a reset through.
local function touch(scopeId)
  redis.pcall('HSET', key('scope', scopeId), 'used', now)
end

-- Drops a stream's oldest entries for as long as `isDropped(number, mark, bytesInStream)` holds. The newest `kept` stay.
-- Gives the mark of the last one that was dropped.
local function trim(name, length, bytes, kept, isDropped)
  local sizes = base .. name .. ':sizes'
  local freed, lastNumber, lastMark = 0, nil, nil
  while length > kept do
    local number, size, mark = string.match(call('LINDEX', sizes, 0), '(%d+) (%d+) (%d+)')
    if not isDropped(tonumber(number), tonumber(mark), bytes - freed) then break end
    call('LPOP', sizes)
    length, freed, lastNumber, lastMark = length - 1, freed + size, number, mark
  end
  if not lastNumber then return nil end
  call('HINCRBY', meta, name .. 'Bytes', -freed)
  call('XTRIM', base .. name, 'MINID', string.format('%d-0', lastNumber + 1))
  return lastMark
end

-- Adds an entry to a stream, and drops the oldest while there are too many bytes, or their marks are too low.
-- The newest always stays. Gives the mark of the last one that was dropped.
local function append(name, number, fields, mark, maxBytes, lowMark)
  local size = OVERHEAD
  for index = 2, #fields, 2 do size = size + #fields[index] end
  call('XADD', base .. name, string.format('%d-0', number), unpack(fields))
  local length = call('RPUSH', base .. name .. ':sizes', string.format('%d %d %d', number, size, mark))
  local bytes = call('HINCRBY', meta, name .. 'Bytes', size)
  return trim(name, length, bytes, 1, function(_, itsMark, left) return left > maxBytes or itsMark <= lowMark end)
end

-- Adds a page to the journal, whose arrivals take the next ids.
local function appendPage(lines, bodies, picks, arrivals)
  local fields = { 'firstId', string.format('%d', lastId + 1), 'lines', lines, 'picks', picks, 'bodies', bodies }
  page, lastId = page + 1, lastId + arrivals
  local dropped = append('requests', page, fields, lastId, ask.bounds.requestBytes, lastId - ask.bounds.requests)
  call('HSET', meta, 'page', page, 'lastId', lastId)
  if dropped then call('HSET', meta, 'droppedUpTo', dropped) end
end
