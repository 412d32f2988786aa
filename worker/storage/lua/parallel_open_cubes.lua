-- All that is open or taken, for the task on the whole formula. The other cubes are refuted, so it
-- replies only if the record's count shows that nothing is lost.
if not (is_holder and is_whole() and has_cubes()) then return {} end
local parts = redis.call('LRANGE', key.open_subtrees, 0, -1)
for _, holding in ipairs(redis.call('HVALS', key.taken)) do table.insert(parts, cjson.decode(holding).part) end
return parts
