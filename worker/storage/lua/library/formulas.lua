-- A formula is stored once for each owner, and is named `owner:digest`.
--
-- Unfinished jobs and batches *pin* it, and it then counts against its owner. Without a pin it is a
-- cache entry. Every job *refers* to its formula, which is removed with the last pin and reference.

-- Formulas that one script unpins or evicts. Redis serves nobody else meanwhile, for about 5 ms.
local FORMULAS_AT_ONCE = 100

local function count_of(formula, field) return tonumber(redis.call('HGET', key.use(formula), field) or 0) end

local function discharge(formula)
    local use = key.use(formula)
    leave_list(key.PINNED, formula, use)
    leave_list(key.CACHED, formula, use)
    set_bytes(use, 0)
end

local function charge(formula, account, list)
    local use = key.use(formula)
    discharge(formula)
    redis.call('HSET', use, 'owner', account)
    enter_our_ledger(use, count_of(formula, 'size'))
    enter_list(list, formula, use, whole(microseconds))
end

local function remove_if_unused(formula)
    if count_of(formula, 'pins') > 0 or count_of(formula, 'references') > 0 then return false end
    discharge(formula)
    redis.call('UNLINK', key.stored_formula(formula), key.use(formula))
    return true
end

local function refer_to(formula, change)
    if redis.call('EXISTS', key.use(formula)) == 1 then
        redis.call('HINCRBY', key.use(formula), 'references', change)
    end
    remove_if_unused(formula)
end

-- Evicts the least recently used entries until `extra` more bytes fit. True if more must go.
local function trim_cache(extra)
    local limit = tonumber(redis.call('GET', key.STORAGE_LIMIT)) or math.huge
    for _ = 1, FORMULAS_AT_ONCE do
        local oldest = stored_for('total') + extra > limit and redis.call('ZRANGE', key.CACHED, 0, 0)[1]
        if not oldest then return false end
        -- Its count of references stays, in case it is submitted again.
        discharge(oldest)
        redis.call('UNLINK', key.stored_formula(oldest))
    end
    return true
end

-- Drops some pins of a job or a batch. True if more are left, which the reaper will also see to.
local function unpin(holder)
    for _, formula in ipairs(redis.call('SPOP', key.pins(holder), FORMULAS_AT_ONCE)) do
        local is_free = redis.call('HINCRBY', key.use(formula), 'pins', -1) <= 0
        if is_free and not remove_if_unused(formula) then charge(formula, CACHE, key.CACHED) end
    end
    local has_more = redis.call('EXISTS', key.pins(holder)) == 1
    if has_more then redis.call('ZADD', key.UNPIN_AT, 0, holder) else redis.call('ZREM', key.UNPIN_AT, holder) end
    return has_more
end

-- The functions below are about `args.formula`. A small one comes as the unnamed arguments, and a
-- large one has gone ahead to `args.upload`, unless it was stored already.
local function is_stored() return redis.call('EXISTS', key.stored_formula(args.formula)) == 1 end

local function has_arrived()
    return is_stored() or ARGV[first_other] or redis.call('LLEN', args.upload) == tonumber(args.pieces)
end

local function bytes_to_pin() return count_of(args.formula, 'pins') > 0 and 0 or tonumber(args.size) end

local function pin(holder)
    local formula = args.formula
    if is_stored() then
        redis.call('UNLINK', args.upload)
    elseif ARGV[first_other] then
        redis.call('RPUSH', key.stored_formula(formula), unpack(ARGV, first_other))
    else
        redis.call('PERSIST', args.upload)
        redis.call('RENAME', args.upload, key.stored_formula(formula))
    end
    local is_new_pin = redis.call('SADD', key.pins(holder), formula) == 1
    if is_new_pin and redis.call('HINCRBY', key.use(formula), 'pins', 1) == 1 then
        redis.call('HSET', key.use(formula), 'size', args.size)
        charge(formula, args.owner, key.PINNED)
    end
    redis.call('SET', key.STORAGE_LIMIT, args.most_bytes)
end

