-- All that is open or taken, for the task on the whole formula. The rest is refuted, so it replies
-- only if the record's count shows that nothing is lost.
if not (is_holder and is_whole()) or redis.call('HEXISTS', key.tally, 'reduction') == 0 then
    return false
end
local parts = redis.call('LRANGE', key.open_subtrees, 0, -1)
for _, part in ipairs(redis.call('HVALS', key.taken)) do table.insert(parts, part) end
for at, part in ipairs(parts) do parts[at] = cjson.decode(part).subtree end
return parts
