-- One step of adding up what the records of a ledger say that they store. The last step corrects the
-- totals. Replies with the correction, or with nothing while steps are left.
--
-- The bytes of an ended record, or of a formula, do not change while it is in its list. So the count
-- goes through those lists in their order, and the ledger's `recount` has how far it has come in each,
-- with the sums so far. `ledger.lua` keeps both true as records enter and leave the lists.
local ledger = args.ledger == 'earlier' and EARLIER_LEDGER or OUR_LEDGER
local lists = {[ledger.ended_jobs] = key.record, [ledger.ended_batches] = key.batch}
if ledger == OUR_LEDGER then lists[key.PINNED], lists[key.CACHED] = key.use, key.use end

allow_writes()
local state, fields = {}, redis.call('HGETALL', ledger.recount)
for at = 1, #fields, 2 do state[fields[at]] = tonumber(fields[at + 1]) end
-- Every host has a reaper, and together they keep to one pace.
if (state.not_before or 0) > microseconds then return false end
for list in pairs(lists) do
    -- A list that has changed without telling the count makes it start again.
    if state['size:' .. list] ~= redis.call('ZCARD', list) then state = {} end
end

local function count(record)
    local owner, bytes = unpack(redis.call('HMGET', record, 'owner', ledger.field))
    if owner and bytes then state['bytes:' .. owner] = (state['bytes:' .. owner] or 0) + bytes end
end

local is_through, budget = true, tonumber(args.records)
for list, record_of in pairs(lists) do
    local passed = state['passed:' .. list] or 0
    local members = budget > 0 and redis.call('ZRANGE', list, passed, passed + budget - 1) or {}
    for _, member in ipairs(members) do count(record_of(member)) end
    budget = budget - #members
    state['passed:' .. list], state['size:' .. list] = passed + #members, redis.call('ZCARD', list)
    is_through = is_through and passed + #members >= state['size:' .. list]
end
redis.call('DEL', ledger.recount)
if not is_through then
    state.not_before = microseconds + args.pause_seconds * 1e6
    for field, number in pairs(state) do redis.call('HSET', ledger.recount, field, whole(number)) end
    return false
end

-- Unfinished records change all the time, so they are counted at one moment. The queue's limit bounds them.
local function count_unfinished(members, ended, record_of)
    for _, member in ipairs(members) do
        if not redis.call('ZSCORE', ended, member) then count(record_of(member)) end
    end
end
local is_ours = ledger == OUR_LEDGER
local jobs = is_ours and redis.call('ZRANGE', key.UNFINISHED, 0, -1) or redis.call('SUNION', unpack(EARLIER_JOB_SETS))
count_unfinished(jobs, ledger.ended_jobs, key.record)
local batches = redis.call('SUNION', unpack(is_ours and {key.UNFINISHED_BATCHES} or EARLIER_BATCH_SETS))
count_unfinished(batches, ledger.ended_batches, key.batch)

local counted = {total = 0}
for field, bytes in pairs(state) do
    local owner = field:match('^bytes:(.*)')
    if owner then counted[owner], counted.total = bytes, counted.total + bytes end
end
local before = redis.call('HGET', ledger.totals, 'total') or 0
for _, field in ipairs(redis.call('HKEYS', ledger.totals)) do counted[field] = counted[field] or 0 end
for field, bytes in pairs(counted) do
    if tonumber(redis.call('HGET', ledger.totals, field) or 0) ~= bytes then
        redis.call('HDEL', ledger.totals, field)
        if bytes > 0 then redis.call('HSET', ledger.totals, field, whole(bytes)) end
    end
end
return counted.total - before
