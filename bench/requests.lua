-- A wrk script that cycles through the requests in a file, where a line of dashes ends each request.
local requests = {}
local turn = 0

function init(args)
  for request in io.open(args[1]):read("*a"):gmatch("(.-)\n%-%-%-%-\n") do
    requests[#requests + 1] = request
  end
end

function request()
  turn = turn % #requests + 1
  return requests[turn]
end

function done(summary)
  local errors = summary.errors
  local failed = errors.connect + errors.read + errors.write + errors.timeout
  print(string.format('{"requests":%d,"microseconds":%d,"refused":%d,"failed":%d}',
    summary.requests, summary.duration, errors.status, failed))
end
