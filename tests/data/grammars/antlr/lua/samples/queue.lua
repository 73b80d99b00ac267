--[==[ A queue. ]] is no end here. ]==]
local Queue <const> = { first = 1, ["last"] = 0; 0x1F }

function Queue:push(value, ...)
  self.last = self.last + 1 -- one more
  self[self.last] = value or [[nothing]]
  for at = #self, 1, -1 do
    if not self[at] then goto done elseif at ^ 2 ^ -1 > 3 then print "big" end
  end
  ::done::
  return self, 'a' .. "b\"" .. 1.5e3
end
