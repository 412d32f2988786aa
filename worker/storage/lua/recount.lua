-- Adds up what all records say that they store, and corrects the totals. Replies with the change.
local counted = {total = 0}
for _, pattern in ipairs({key.record_of('*'), key.batch('*')}) do
    local cursor, seen = '0', {}
    repeat
        local page = redis.call('SCAN', cursor, 'MATCH', pattern, 'COUNT', 1000)
        cursor = page[1]
        for _, record in ipairs(page[2]) do
            local its_owner, bytes = unpack(redis.call('HMGET', record, 'owner', 'bytes'))
            if its_owner and bytes and not seen[record] then
                seen[record] = true
                counted.total, counted[its_owner] = counted.total + bytes, (counted[its_owner] or 0) + bytes
            end
        end
    until cursor == '0'
end
local before = redis.call('HGET', key.STORAGE, 'total') or 0
for _, field in ipairs(redis.call('HKEYS', key.STORAGE)) do counted[field] = counted[field] or 0 end
for field, bytes in pairs(counted) do
    if tonumber(redis.call('HGET', key.STORAGE, field) or 0) ~= bytes then
        redis.call('HDEL', key.STORAGE, field)
        if bytes > 0 then redis.call('HSET', key.STORAGE, field, string.format('%d', bytes)) end
    end
end
return counted.total - before
