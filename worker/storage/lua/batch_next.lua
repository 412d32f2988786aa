-- A task whose run has ended takes the next in the queue, if that is one of the same batch.
-- The task of that one then waits with a new run. This spares a run all of rq's work.
local function take_next()
    local current = redis.call('HGET', key.rq_task(args.task), 'carries')
    -- The client sent this script again after a dropped reply, or rq runs the task twice.
    if current and current ~= args.ended then return current end
    local waiting = redis.call('LINDEX', key.RQ_QUEUE, 0)
    local job = waiting and redis.call('HGET', key.rq_task(waiting), 'carries')
    if not job or batch_of(job) ~= id or not ticket_of(job) then return end
    if redis.call('EXISTS', key.rq_task(args.task), key.record_of(job)) < 2 then return end
    if not is_readable(key.record_of(job)) then return end
    redis.call('LPOP', key.RQ_QUEUE)
    redis.call('HSET', key.rq_task(args.task), 'carries', job)
    redis.call('HSET', key.record_of(job), 'task', args.task)
    if wants_a_run(job) then
        redis.call('RPUSH', key.RQ_QUEUE, waiting)
        feed(waiting)
    else
        redis.call('DEL', key.rq_task(waiting))
    end
    return job
end

-- What follows is about that run.
local id = take_next()
if not id then return false end
