-- Making jobs of a batch's runs, and storing their rows.

-- A run's name, measures, warnings, options and digest. All are false if Redis has lost them.
local function inputs_of(batch, run)
    local per_file = redis.call('HGET', key.batch(batch), 'per_file')
    local file, configuration = math.floor(run / per_file), run % per_file
    local name, measures, warnings, own, shared, digest = unpack(redis.call('HMGET', key.batch_inputs(batch),
        file .. ':name', file .. ':formula', file .. ':warnings', file .. ':options:' .. configuration,
        'options:' .. configuration, file .. ':digest'))
    return name, measures, warnings, own or shared, digest
end

local function free_inputs(batch)
    redis.call('UNLINK', key.batch_inputs(batch))
    for _, set in ipairs({key.UNFINISHED_BATCHES, unpack(EARLIER_BATCH_SETS)}) do redis.call('SREM', set, batch) end
    unpin(batch)
end

local function end_batch(batch, final)
    local record = key.batch(batch)
    free_inputs(batch)
    redis.call('HSET', record, 'status', final, 'finished_at', timestamp)
    set_bytes(record, redis.call('HGET', record, 'kept_bytes'))
    start_retention('ended_batches', batch, record)
    announce(batch)
end

local function end_batch_if_done(batch)
    local total, fed, ended, cancel = unpack(
        redis.call('HMGET', key.batch(batch), 'total', 'fed', 'ended', 'cancel'))
    if ended == fed and (cancel or fed == total) then
        end_batch(batch, cancel and 'cancelled' or 'finished')
    end
end

-- Queues the batch's next run. Returns its job, unless Redis has lost its inputs.
local function feed(batch)
    local run, owner, retention, format = unpack(
        redis.call('HMGET', key.batch(batch), 'fed', 'owner', 'retention', 'format'))
    local name, measures, warnings, options, digest = inputs_of(batch, run)
    if not name then return end_batch(batch, 'failed') end
    local job = batch .. '_' .. run
    redis.call('HINCRBY', key.batch(batch), 'fed', 1)
    redis.call('HSET', key.record(job), 'id', job, 'batch', batch, 'format', format, 'status', 'queued',
        'name', name, 'options', options, 'formula', measures, 'warnings', warnings,
        'created_at', timestamp, 'attempts', 0, 'owner', owner, 'retention', retention)
    enter_our_ledger(key.record(job), 0)
    -- The formulas of a batch of an earlier format are among its inputs.
    if digest then
        redis.call('HSET', key.record(job), 'digest', digest)
        refer_to(owner .. ':' .. digest, 1)
    end
    -- The clock stands still in a script, and runs that are queued together must keep their order.
    join_queue(job, microseconds + run)
    return job
end

-- One run waits at a time, so a worker that comes free finds one, and no other job waits for many.
local function keep_a_run_waiting(batch)
    local record = key.batch(batch)
    if not is_unfinished(record) or ledger_of(record) ~= OUR_LEDGER or not is_readable(record) then return end
    local total, fed, cancel = unpack(redis.call('HMGET', record, 'total', 'fed', 'cancel'))
    if fed ~= total and not cancel and not ticket_of(batch .. '_' .. fed - 1) then feed(batch) end
end

-- A run's row is stored in the step that ends its job, so none is lost or repeated.
local function add_row(job, outcome)
    local batch, run = batch_of(job)
    if not batch or not is_unfinished(key.batch(batch)) then return end
    local name, measures = inputs_of(batch, run)
    if not name then return end_batch(batch, 'failed') end
    local record = key.batch(batch)
    local row = string.format('[%d,%s,%s,%s]', run, cjson.encode(name), measures, outcome)
    redis.call('RPUSH', key.batch_rows(batch), row)
    redis.call('HINCRBY', record, 'ended', 1)
    redis.call('HINCRBY', record, 'kept_bytes', #row)
    redis.call('HSET', record, 'status', 'running')
    add_bytes(record, #row - redis.call('HGET', record, 'run_bytes'))
    end_batch_if_done(batch)
end

