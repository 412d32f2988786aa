-- Moves a job of format 1 to this version's queue. The commands queue its new task.
if redis.call('SREM', key.FORMAT_1_UNFINISHED, id) == 0 then return false end
local ticket = redis.call('ZSCORE', key.FORMAT_1_QUEUED, id)
redis.call('ZREM', key.FORMAT_1_QUEUED, id)
local size = redis.call('ZSCORE', key.FORMAT_1_UNTRIED, id)
redis.call('ZREM', key.FORMAT_1_UNTRIED, id)
if not unfinished then return false end
local old_task = redis.call('HGET', key.record, 'task')
redis.call('LREM', key.FORMAT_1_RQ_QUEUE, 1, old_task)
redis.call('DEL', key.rq_task(old_task))

run_commands()
redis.call('HSET', key.record, 'task', args.task)
redis.call('HSET', key.rq_task(args.task), 'carries', id)
redis.call('HDEL', key.record, 'run', 'started_at')
redis.call('SADD', key.UNFINISHED, id)
set_status('queued')
give_ticket(id, tonumber(ticket) or front() - 1)
if size then redis.call('ZADD', key.UNTRIED, size, id) end
return true
