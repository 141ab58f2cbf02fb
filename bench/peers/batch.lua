-- A wrk script that sends a fixed number of requests, and times them from the first request to the last response.
-- A timed round would not count a slow server's unfinished requests, and would leave it busy in the baseline's round.
dofile("bench/requests.lua")

local ffi = require("ffi")
ffi.cdef([[
  typedef struct { long seconds; long nanoseconds; } instant;
  int clock_gettime(int clock, instant *result);
]])
local MONOTONIC, AN_HOUR = 1, 3600000

local function microseconds()
  local now = ffi.new("instant")
  ffi.C.clock_gettime(MONOTONIC, now)
  return tonumber(now.seconds) * 1e6 + tonumber(now.nanoseconds) / 1e3
end

local readRequests = init
local size, start
local sent, answered, refused = 0, 0, 0

function init(args)
  readRequests(args)
  size = tonumber(args[2])
end

-- wrk calls this before each request. A long delay is the only way to stop it from sending more.
function delay()
  start = start or microseconds()
  sent = sent + 1
  return sent > size and AN_HOUR or 0
end

function response(status)
  answered = answered + 1
  if status ~= 200 then refused = refused + 1 end
  if answered < size then return end
  print(string.format('{"requests":%d,"microseconds":%d,"refused":%d,"failed":0}', size, microseconds() - start, refused))
  os.exit(0)
end

-- wrk only calls this if the time ran out before the last response.
function done(summary)
  print(string.format('{"requests":%d,"refused":0,"failed":1,"reason":"out of time"}', summary.requests))
end
