-- Making a job of a batch's next run. Here `id` is the batch's.
local record = key.batch(id)

local function has_runs_left()
    local total, fed, cancel = unpack(redis.call('HMGET', record, 'total', 'fed', 'cancel'))
    return is_open(id) and is_readable(record) and fed ~= total and not cancel
end

-- One run waits at a time, so a worker that comes free finds one, and no other job waits for many.
local function wants_a_run(just_taken)
    if not has_runs_left() then return false end
    local last = id .. '_' .. redis.call('HGET', record, 'fed') - 1
    return last == just_taken or not redis.call('ZSCORE', key.QUEUED, last)
end

-- The task must stand at the end of rq's list. Returns the job, unless Redis has lost its inputs.
local function feed(task)
    local run, its_owner, retention, format = unpack(
        redis.call('HMGET', record, 'fed', 'owner', 'retention', 'format'))
    local name, formula, warnings, options = inputs_of(id, run)
    if not name then return end_batch(id, 'failed') end
    local job, now = id .. '_' .. run, microseconds()
    local tenant = tenant_of(job, its_owner)
    local ticket = next_ticket(tenant, now)
    redis.call('HINCRBY', record, 'fed', 1)
    redis.call('HSET', key.record_of(job), 'id', job, 'batch', id, 'format', format,
        'status', 'queued', 'name', name, 'options', options, 'formula', formula,
        'warnings', warnings, 'created_at', args.now, 'attempts', 0, 'owner', its_owner,
        'retention', retention, 'task', task, 'arrival', now)
    redis.call('HSET', key.rq_task(task), 'carries', job)
    redis.call('ZADD', key.index(tenant, 'queued'), now, job)
    redis.call('SADD', key.UNFINISHED, job)
    give_ticket(job, ticket)
    return job
end
