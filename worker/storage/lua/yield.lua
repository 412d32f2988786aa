-- Lets another tenant's job have the worker. The commands queue this job's new task.
if not unfinished or attempt ~= args.attempt then return false end
local waiting = redis.call('HGET', key.record, 'yields_to')
run_commands()
redis.call('HSET', key.record, 'task', args.task)
if args.lost == '1' then redis.call('HSET', key.record, 'lost_work', 1) end
redis.call('HDEL', key.record, 'run', 'started_at')
set_status('queued')
local first = front()
give_ticket(id, first - 1)
if ticket_of(waiting) then give_ticket(waiting, first - 2) end
