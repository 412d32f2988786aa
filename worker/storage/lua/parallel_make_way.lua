-- The job's last worker lets another tenant's job have its place. Replies whether it has.
if status ~= 'running' or redis.call('EXISTS', key.taken) == 1 then return false end
-- Its other tasks would be ahead of the waiting job's.
for _, task in ipairs(redis.call('SMEMBERS', key.tasks)) do
    if redis.call('LREM', key.RQ_QUEUE, 1, task) > 0 then redis.call('DEL', key.rq_task(task)) end
end
redis.call('DEL', key.tasks)
make_way(args.successor)
return true
