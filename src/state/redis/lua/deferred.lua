-- Keeps the requests that wait for a test to answer them, and passes each answer to the replica that has the request.
-- ARGV[3] is the request for 'add', and the response definition for 'answer'.
local expiries, order, cursorKey = base .. 'deferred:expiries', base .. 'deferred:order', base .. 'deferred:cursor'
local INBOX_MS = 60000

local function remove(id)
  call('DEL', key('deferred:request', id))
  call('ZREM', order, id)
  return call('ZREM', expiries, id)
end

-- A replica cancels its own requests, so only those of a replica that has died expire here.
for _, id in ipairs(call('ZRANGE', expiries, '-inf', now, 'BYSCORE')) do remove(id) end

local cursor = tonumber(call('GET', cursorKey)) or 0
local request = args.id and key('deferred:request', args.id)
local actions = {}

function actions.add()
  if call('ZCARD', expiries) >= args.max then return 0 end
  call('HSET', request, 'scope', args.scopeId, 'mock', args.mock, 'isInherited', tostring(args.isInherited), 'inbox', args.inbox, 'json', ARGV[3])
  call('PEXPIRE', request, args.lifetimeMs)
  call('ZADD', expiries, now + args.lifetimeMs, args.id)
  call('ZADD', order, call('INCR', cursorKey), args.id)
  return 1
end

function actions.cancel()
  return remove(args.id)
end

function actions.list()
  local found = {}
  for _, id in ipairs(call('ZRANGE', order, args.after + 1, '+inf', 'BYSCORE')) do
    local scopeId, mock, isInherited = unpack(call('HMGET', key('deferred:request', id), 'scope', 'mock', 'isInherited'))
    local isVisible = scopeId == args.scopeId
      or (args.withInherited and isInherited == 'true' and call('EXISTS', key('scope', scopeId)) == 1)
    if isVisible and (not args.mock or mock == args.mock) then
      found[#found + 1] = call('HGET', key('deferred:request', id), 'json')
    end
  end
  return found
end

function actions.find()
  return call('HGET', request, 'scope') == args.scopeId and call('HGET', request, 'json')
end

function actions.answer()
  if call('HGET', request, 'scope') ~= args.scopeId then return 0 end
  local inbox = key('deferred:inbox', call('HGET', request, 'inbox'))
  call('RPUSH', inbox, args.id .. ' ' .. ARGV[3])
  call('PEXPIRE', inbox, INBOX_MS)
  return remove(args.id)
end

function actions.collect()
  local inbox = key('deferred:inbox', args.inbox)
  local answers = call('LRANGE', inbox, 0, -1)
  if #answers > 0 then call('DEL', inbox) end
  return answers
end

return { now, 'ok', actions[args.action](), cursor }
