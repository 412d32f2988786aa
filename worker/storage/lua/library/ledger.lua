-- The storage totals. A record says how many bytes it stands for, and a ledger adds those up by owner.
--
-- An earlier version's reaper recounts and expires all that is in its ledger, by its own rules. So
-- this version has another, and a record is in ours if it has our field.
local OUR_LEDGER = {
    field = 'stored_bytes',
    totals = key.STORAGE,
    recount = key.RECOUNT,
    ended_jobs = key.EXPIRY,
    ended_batches = key.BATCH_EXPIRY,
}
local EARLIER_LEDGER = {
    field = 'bytes',
    totals = key.EARLIER_STORAGE,
    recount = key.EARLIER_RECOUNT,
    ended_jobs = key.EARLIER_EXPIRY,
    ended_batches = key.EARLIER_BATCH_EXPIRY,
}
-- In place of an owner, for the formulas that no unfinished job needs.
local CACHE = 'cache'

local function ledger_of(record)
    return redis.call('HEXISTS', record, OUR_LEDGER.field) == 1 and OUR_LEDGER or EARLIER_LEDGER
end

local function bytes_of(record) return tonumber(redis.call('HGET', record, ledger_of(record).field) or 0) end

local function stored_for(account)
    return (redis.call('HGET', key.STORAGE, account) or 0) + (redis.call('HGET', key.EARLIER_STORAGE, account) or 0)
end

-- The bytes that may still be stored: by the whole service, and by this owner. The cache gives way.
local function room_of(owner, most, most_own)
    return (most or math.huge) - stored_for('total') + stored_for(CACHE), (most_own or math.huge) - stored_for(owner)
end

-- Why a submission may not store so many more bytes, if it may not.
local function lack_of_room(bytes)
    local in_all, own = room_of(args.owner, args.most_bytes, args.most_own_bytes)
    if bytes > in_all then return 'no room' end
    if bytes > own then return 'no room for owner' end
end

local function add_bytes(record, change)
    if change == 0 then return end
    local ledger = ledger_of(record)
    redis.call('HINCRBY', record, ledger.field, whole(change))
    for _, account in ipairs({'total', redis.call('HGET', record, 'owner')}) do
        if redis.call('HINCRBY', ledger.totals, account, whole(change)) <= 0 then
            redis.call('HDEL', ledger.totals, account)
        end
    end
end

local function set_bytes(record, bytes) add_bytes(record, bytes - bytes_of(record)) end

local function enter_our_ledger(record, bytes)
    redis.call('HSET', record, OUR_LEDGER.field, 0)
    add_bytes(record, bytes)
end

local function leave_our_ledger(record)
    if ledger_of(record) ~= OUR_LEDGER then return end
    set_bytes(record, 0)
    redis.call('HDEL', record, OUR_LEDGER.field)
end

-- Tells a recount under way that a record has entered (1) or will leave (-1) a list that it walks.
local function tell_recount(list, member, record, sign)
    local recount = ledger_of(record).recount
    local passed = redis.call('HGET', recount, 'passed:' .. list)
    local rank = passed and redis.call('ZRANK', list, member)
    if not rank then return end
    redis.call('HINCRBY', recount, 'size:' .. list, sign)
    if rank >= tonumber(passed) then return end
    redis.call('HINCRBY', recount, 'passed:' .. list, sign)
    local owner, bytes = redis.call('HGET', record, 'owner'), bytes_of(record)
    if bytes > 0 then redis.call('HINCRBY', recount, 'bytes:' .. owner, whole(sign * bytes)) end
end

-- The record's bytes and its owner must not change until it leaves the list.
local function enter_list(list, member, record, score)
    redis.call('ZADD', list, score, member)
    tell_recount(list, member, record, 1)
end

local function leave_list(list, member, record)
    tell_recount(list, member, record, -1)
    redis.call('ZREM', list, member)
end

-- `kind` names one of a ledger's two lists of ended records.
local function start_retention(kind, ended, record)
    enter_list(ledger_of(record)[kind], ended, record, clock[1] + redis.call('HGET', record, 'retention'))
end

local function leave_both_ledgers(kind, member, record)
    leave_list(OUR_LEDGER[kind], member, record)
    leave_our_ledger(record)
    leave_list(EARLIER_LEDGER[kind], member, record)
    set_bytes(record, 0)
end

