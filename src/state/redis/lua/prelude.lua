-- This is prepended to each of the other scripts. docs/architecture.md describes the keys.
-- Key and field names are stored and must not change. In them, a "page" is a batch's number and "answers" are responses.
-- KEYS[1] is the meta key, ARGV[1] a deadline, and ARGV[2] the arguments as JSON. A reply starts with the time and a status.
local call = redis.call
local meta = KEYS[1]
local base = string.sub(meta, 1, #meta - #'meta')
local args = cjson.decode(ARGV[2])

local clock = call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)
-- Past the deadline, the replica has given up on this call, and may have told a client that it failed.
if now > tonumber(ARGV[1]) then return { now, 'late' } end

local known = call('HMGET', meta, 'generation', 'version', 'page', 'lastId')
local generation, version, lastBatch, lastId = known[1], tonumber(known[2]), tonumber(known[3]), tonumber(known[4])

-- A scope's name is written as JSON, so the root scope's is 'null'.
local ROOT = 'null'
local scopes = base .. 'scopes'
-- The bytes that a stream entry takes in addition to its values.
local OVERHEAD = 200

local function key(kind, scopeId)
  return base .. kind .. ':' .. scopeId
end

local function stampIn(record)
  return string.match(record or '', '^%d+\t[^\t]+\t([^\t]+)')
end

-- Scope ids start from the current time, so that none repeats the id of a scope that Redis has lost.
local function createScope(name)
  local id = string.format('%d', math.max((tonumber(call('HGET', meta, 'lastScopeId')) or 0) + 1, now))
  call('HSET', meta, 'lastScopeId', id)
  call('HSET', scopes, name, id)
  call('HSET', key('scope', id), 'used', now)
  return id
end

-- Marks a scope as used. The error of a Redis that is out of memory is ignored, so that a reset still gets through.
local function touch(scopeId)
  redis.pcall('HSET', key('scope', scopeId), 'used', now)
end

-- Drops a stream's oldest entries while `isDropped(number, mark, bytesInStream)` holds, but never the newest `kept`. In
-- the journal, an entry's mark is the last request id up to it. Returns the mark of the last entry dropped.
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

-- Adds an entry to a stream, and drops the oldest ones while it has too many bytes or their marks are too low. The
-- newest entry always stays. Returns the mark of the last entry dropped.
local function append(name, number, fields, mark, maxBytes, lowMark)
  local size = OVERHEAD
  for index = 2, #fields, 2 do size = size + #fields[index] end
  call('XADD', base .. name, string.format('%d-0', number), unpack(fields))
  local length = call('RPUSH', base .. name .. ':sizes', string.format('%d %d %d', number, size, mark))
  local bytes = call('HINCRBY', meta, name .. 'Bytes', size)
  return trim(name, length, bytes, 1, function(_, entryMark, left) return left > maxBytes or entryMark <= lowMark end)
end

-- Adds a batch to the journal. Its new requests, of which there are `arrivals`, take the next ids.
local function appendBatch(records, bodies, picks, arrivals)
  local fields = { 'firstId', string.format('%d', lastId + 1), 'lines', records, 'picks', picks, 'bodies', bodies }
  lastBatch, lastId = lastBatch + 1, lastId + arrivals
  local dropped = append('requests', lastBatch, fields, lastId, args.limits.requestBytes, lastId - args.limits.requests)
  call('HSET', meta, 'page', lastBatch, 'lastId', lastId)
  if dropped then call('HSET', meta, 'droppedUpTo', dropped) end
end
