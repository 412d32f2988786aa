-- Lets another owner's job have the worker. The commands queue this job's new task.
if not unfinished or attempt ~= args.attempt then return false end
local waiting = first_waiting()
run_commands()
redis.call('HSET', key.record, 'task', args.task)
redis.call('HDEL', key.record, 'run', 'started_at')
set_status('queued')
local first = front()
give_ticket(id, first - 1)
if waiting then give_ticket(waiting, first - 2) end
