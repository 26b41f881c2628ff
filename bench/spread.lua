-- Makes wrk go round as many paths as its argument says.
local requests, sent = {}, 0

function init(args)
  for id = 1, tonumber(args[1]) do
    requests[id] = wrk.format("GET", "/api/items/" .. (id - 1) .. "/detail")
  end
end

function request()
  sent = sent + 1
  return requests[sent % #requests + 1]
end
