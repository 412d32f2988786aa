-- What every script knows about its job, and the changes of status.
local status, attempt, owner, arrival = unpack(
    redis.call('HMGET', key.record, 'status', 'run', 'owner', 'arrival'))
local unfinished = status == 'queued' or status == 'running'

local function index(name) return key.index(tenant_of(id, owner), name) end
local function announce() redis.call('PUBLISH', key.CHANGED_CHANNEL, id) end

local function set_status(new)
    if status then redis.call('ZREM', index(status), id) end
    status = new
    redis.call('HSET', key.record, 'status', new)
    redis.call('HDEL', key.record, 'progress', 'yielder', 'promised_until', 'tried_until')
    redis.call('ZADD', index(new), arrival, id)
    if new == 'queued' then
        redis.call('ZADD', key.QUEUED, redis.call('HGET', key.record, 'turn') or arrival, id)
    else
        redis.call('ZREM', key.QUEUED, id)
        redis.call('ZREM', key.UNTRIED, id)
    end
    announce()
end

local function set_bytes(bytes)
    add_bytes(key.record, owner, bytes - (redis.call('HGET', key.record, 'bytes') or 0))
end

local function room()
    local limits = batch_of(id) and key.batch((batch_of(id))) or key.record
    return math.min(room_of(owner, unpack(redis.call('HMGET', limits, 'most_bytes', 'most_own_bytes'))))
end

-- What a search stores while it runs: its checkpoint, or a parallel job's parts.
local function working_bytes() return tonumber(redis.call('HGET', key.record, 'working_bytes') or 0) end
local function set_working_bytes(bytes)
    add_bytes(key.record, owner, bytes - working_bytes())
    redis.call('HSET', key.record, 'working_bytes', bytes)
end

-- An API of format 1 that ends a job does not know the lists that it may have been moved to.
local function forget_ended()
    if redis.call('SREM', key.UNFINISHED, id) == 1 then redis.call('ZREM', key.QUEUED, id) end
    return false
end

local function stop_work()
    local task = redis.call('HGET', key.record, 'task')
    if status == 'queued' and redis.call('LREM', key.RQ_QUEUE, 1, task) > 0 then
        redis.call('DEL', key.rq_task(task))
    end
    redis.call('UNLINK', key.formula, key.checkpoint, key.tally, key.tree_parts)
    redis.call('UNLINK', key.open_subtrees, key.taken, key.tasks)
    redis.call('SREM', key.UNFINISHED, id)
    redis.call('SREM', key.FORMAT_1_UNFINISHED, id)
    redis.call('ZREM', key.FORMAT_1_QUEUED, id)
end

local function record_bytes()
    local bytes = RECORD_BYTES
    for _, field in ipairs({'name', 'options', 'warnings'}) do
        bytes = bytes + redis.call('HSTRLEN', key.record, field)
    end
    return bytes
end

local CANCELLED = '{"reason":"cancelled"}'

local function finish(final, now, output_bytes, outcome)
    stop_work()
    set_bytes(record_bytes() + (output_bytes or 0))
    set_status(final)
    redis.call('HSET', key.record, 'finished_at', now)
    set_expiry(key.EXPIRY, id, key.record)
    redis.call('HINCRBY', key.TOTALS, final, 1)
    add_row(id, outcome or CANCELLED)
end
