-- One step of adding up what the records say that they store. The last step corrects the totals.
-- Replies with the correction, or with nothing while steps are left.
--
-- An ended record's bytes never change, so the count goes through the lists of ended jobs and
-- batches in their order. `RECOUNT` has how far it has come in each, and the sums so far.
-- `rows.lua` keeps both true as records enter and leave those lists.
local ENDED = {[key.EXPIRY] = key.record_of, [key.BATCH_EXPIRY] = key.batch}
local UNFINISHED = {
    [key.UNFINISHED] = key.EXPIRY,
    [key.FORMAT_1_UNFINISHED] = key.EXPIRY,
    [key.UNFINISHED_BATCHES] = key.BATCH_EXPIRY,
    [key.FORMAT_1_UNFINISHED_BATCHES] = key.BATCH_EXPIRY,
}
allow_writes()
local now, state = tonumber(microseconds()), {}
local fields = redis.call('HGETALL', key.RECOUNT)
for at = 1, #fields, 2 do state[fields[at]] = tonumber(fields[at + 1]) end
-- Every host has a reaper, and together they keep to one pace.
if (state.not_before or 0) > now then return false end
for list in pairs(ENDED) do
    -- An earlier version changes a list without telling the count, which must then start again.
    if state['size:' .. list] ~= redis.call('ZCARD', list) then state = {} end
end

local function count(record)
    local its_owner, bytes = unpack(redis.call('HMGET', record, 'owner', 'bytes'))
    if its_owner and bytes then state['bytes:' .. its_owner] = (state['bytes:' .. its_owner] or 0) + bytes end
end

local is_through = true
for list, record_of in pairs(ENDED) do
    local passed = state['passed:' .. list] or 0
    local ids = redis.call('ZRANGE', list, passed, passed + args.records - 1)
    for _, ended in ipairs(ids) do count(record_of(ended)) end
    state['passed:' .. list], state['size:' .. list] = passed + #ids, redis.call('ZCARD', list)
    is_through = is_through and passed + #ids >= state['size:' .. list]
end
redis.call('DEL', key.RECOUNT)
if not is_through then
    state.not_before = now + args.pause_seconds * 1e6
    for field, number in pairs(state) do redis.call('HSET', key.RECOUNT, field, string.format('%.0f', number)) end
    return false
end

-- These change all the time, so they are counted at one moment. The queue's limit bounds them.
for set, list in pairs(UNFINISHED) do
    for _, open in ipairs(redis.call('SMEMBERS', set)) do
        if not redis.call('ZSCORE', list, open) then count(ENDED[list](open)) end
    end
end

local counted = {total = 0}
for field, bytes in pairs(state) do
    local its_owner = field:match('^bytes:(.*)')
    if its_owner then counted[its_owner], counted.total = bytes, counted.total + bytes end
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
