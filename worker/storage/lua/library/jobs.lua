-- The room that a job has, and its end.
local CANCELLED = '{"reason":"cancelled"}'

local function formula_of(job)
    local owner, digest = unpack(redis.call('HMGET', key.record(job), 'owner', 'digest'))
    return digest and owner .. ':' .. digest
end

local function room_for(job)
    local batch, record = batch_of(job), key.record(job)
    local limits = redis.call('HMGET', batch and key.batch(batch) or record, 'most_bytes', 'most_own_bytes')
    return math.min(room_of(redis.call('HGET', record, 'owner'), unpack(limits)))
end

local function record_bytes(job)
    local bytes = RECORD_BYTES
    for _, field in ipairs({'name', 'options', 'warnings'}) do
        bytes = bytes + redis.call('HSTRLEN', key.record(job), field)
    end
    return bytes
end

-- The bytes that a job's outputs may take. What it stores now, or has set aside, will be free.
local function room_for_outputs(job)
    local batch, formula = batch_of(job), formula_of(job)
    local freed = bytes_of(key.record(job))
    if batch then
        freed = freed + (redis.call('HGET', key.batch(batch), 'run_bytes') or 0) - ROW_BYTES
    elseif formula and count_of(formula, 'pins') == 1 then
        freed = freed + count_of(formula, 'size')
    end
    return math.min(room_for(job) + freed - record_bytes(job), 2 ^ 53)
end

-- Takes the job out of the lists of earlier formats, and drops what their workers keep for it.
local function leave_earlier_lists(job)
    for _, set in ipairs(EARLIER_JOB_SETS) do redis.call('SREM', set, job) end
    for _, queue in ipairs(EARLIER_QUEUES) do redis.call('ZREM', queue, job) end
    for _, prefix in ipairs(EARLIER_WORKING_KEYS) do redis.call('UNLINK', prefix .. job) end
end

-- This ends every lease on the job too.
local function stop_work(job)
    redis.call('UNLINK', key.checkpoint(job), key.subproblems(job), key.held(job), key.leases(job),
        key.seeds(job), key.deaths(job), key.sums(job), key.counts(job), key.reduction(job))
    for _, list in ipairs({key.UNFINISHED, key.QUEUED, key.UNTRIED, key.EXPANDABLE}) do
        redis.call('ZREM', list, job)
    end
    unpin(job)
    if not formula_of(job) then
        redis.call('UNLINK', key.formula(job))
        leave_earlier_lists(job)
    end
end

local function end_job(job, final, output_bytes, row)
    local record = key.record(job)
    stop_work(job)
    set_bytes(record, record_bytes(job) + output_bytes)
    set_status(job, final)
    redis.call('HSET', record, 'finished_at', timestamp)
    start_retention('ended_jobs', job, record)
    redis.call('HINCRBY', key.TOTALS, final, 1)
    add_row(job, row)
end

-- Stops the job and removes all that it stored, also if Redis has lost its record.
local function delete_job(job)
    local record, formula = key.record(job), formula_of(job)
    local status, claim = unpack(redis.call('HMGET', record, 'status', 'idempotency'))
    if is_unfinished(record) then
        add_row(job, CANCELLED)
    elseif not status and redis.call('ZSCORE', key.UNFINISHED, job) then
        add_row(job, '{"reason":"failed","error":"Redis lost the record of this run."}')
    end
    stop_work(job)
    leave_both_ledgers('ended_jobs', job, record)
    if formula then refer_to(formula, -1) end
    if claim then redis.call('DEL', claim) end
    if status then
        redis.call('ZREM', index_of(job, status), job)
        redis.call('ZREM', index_of(job, 'all'), job)
    end
    redis.call('UNLINK', record, key.assignment(job), key.proof(job), key.tree(job), key.trace(job))
    announce(job)
end

