-- What every script knows about storage and about batches. Run i of batch B is the job `B_i`.
local function batch_of(job) return job:match('^(%x+)_(%d+)$') end

-- Workers are shared among tenants. An owner's jobs are one tenant, and its batches another.
local function tenant_of(job, owner) return owner and batch_of(job) and owner .. '/batches' or owner end

local function microseconds()
    local clock = redis.call('TIME')
    return string.format('%d%06d', clock[1], clock[2])
end

local function is_readable(record) return tonumber(redis.call('HGET', record, 'format') or 0) <= FORMAT end

-- A full Redis lets a script write once it has deleted, so that stopping work can free space.
local function allow_writes() redis.call('DEL', key.NOTHING) end

-- The bytes that may still be stored: by the whole service, and by this owner.
local function room_of(owner, most, most_own)
    local total, own = unpack(redis.call('HMGET', key.STORAGE, 'total', owner))
    return (most or math.huge) - (total or 0), (most_own or math.huge) - (own or 0)
end

-- Changes what a record stores, also in the totals of the service and of its owner.
local function add_bytes(record, owner, change)
    change = string.format('%d', change)
    redis.call('HINCRBY', record, 'bytes', change)
    for _, field in ipairs({'total', owner}) do
        if redis.call('HINCRBY', key.STORAGE, field, change) <= 0 then
            redis.call('HDEL', key.STORAGE, field)
        end
    end
end

-- Tells a recount under way that an ended record has entered (1) or will leave (-1) its list.
local function tell_recount(list, ended, record, sign)
    local passed = redis.call('HGET', key.RECOUNT, 'passed:' .. list)
    local rank = passed and redis.call('ZRANK', list, ended)
    if not rank then return end
    redis.call('HINCRBY', key.RECOUNT, 'size:' .. list, sign)
    if rank >= tonumber(passed) then return end
    redis.call('HINCRBY', key.RECOUNT, 'passed:' .. list, sign)
    local owner, bytes = unpack(redis.call('HMGET', record, 'owner', 'bytes'))
    if owner and bytes then
        redis.call('HINCRBY', key.RECOUNT, 'bytes:' .. owner, string.format('%d', sign * bytes))
    end
end

-- The record's bytes must be final.
local function set_expiry(list, ended, record)
    local retention = redis.call('HGET', record, 'retention')
    redis.call('ZADD', list, redis.call('TIME')[1] + retention, ended)
    tell_recount(list, ended, record, 1)
end

local function clear_expiry(list, ended, record)
    allow_writes()
    tell_recount(list, ended, record, -1)
    redis.call('ZREM', list, ended)
end

-- The name, measures, warnings and options of a run, or nothing if Redis has lost them.
local function inputs_of(batch, run)
    local per_file = redis.call('HGET', key.batch(batch), 'per_file')
    local file, configuration = math.floor(run / per_file), run % per_file
    local name, formula, warnings, own, shared = unpack(redis.call('HMGET', key.batch_inputs(batch),
        file .. ':name', file .. ':formula', file .. ':warnings', file .. ':options:' .. configuration,
        'options:' .. configuration))
    return name, formula, warnings, own or shared
end

local function end_batch(batch, final)
    local record = key.batch(batch)
    local owner, bytes, kept = unpack(redis.call('HMGET', record, 'owner', 'bytes', 'kept_bytes'))
    local now = redis.call('TIME')
    redis.call('UNLINK', key.batch_inputs(batch))
    redis.call('SREM', key.UNFINISHED_BATCHES, batch)
    redis.call('SREM', key.FORMAT_1_UNFINISHED_BATCHES, batch)
    redis.call('HSET', record, 'status', final, 'finished_at', string.format('%d.%06d', now[1], now[2]))
    add_bytes(record, owner, kept - bytes)
    set_expiry(key.BATCH_EXPIRY, batch, record)
    redis.call('PUBLISH', key.CHANGED_CHANNEL, batch)
end

local function is_open(batch)
    local status = redis.call('HGET', key.batch(batch), 'status')
    return status == 'queued' or status == 'running'
end

local function end_batch_if_done(batch)
    local total, fed, ended, cancel = unpack(
        redis.call('HMGET', key.batch(batch), 'total', 'fed', 'ended', 'cancel'))
    if ended == fed and (cancel or fed == total) then
        end_batch(batch, cancel and 'cancelled' or 'finished')
    end
end

-- A run's row is stored in the step that ends its job, so none is lost or repeated.
local function add_row(job, outcome)
    local batch, run = batch_of(job)
    if not batch or not is_open(batch) then return end
    local name, formula = inputs_of(batch, run)
    if not name then return end_batch(batch, 'failed') end
    local row = string.format('[%d,%s,%s,%s]', run, cjson.encode(name), formula, outcome)
    local record = key.batch(batch)
    local owner, set_aside = unpack(redis.call('HMGET', record, 'owner', 'run_bytes'))
    redis.call('RPUSH', key.batch_rows(batch), row)
    redis.call('HINCRBY', record, 'ended', 1)
    redis.call('HINCRBY', record, 'kept_bytes', #row)
    redis.call('HSET', record, 'status', 'running')
    add_bytes(record, owner, #row - set_aside)
    end_batch_if_done(batch)
end
