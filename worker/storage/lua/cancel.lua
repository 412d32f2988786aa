-- A running job is asked to stop, so that it can hand in its statistics, unless forced.
if not unfinished then return false end
allow_writes()
if status == 'queued' or args.how == 'force' then
    finish('cancelled', args.now)
else
    redis.call('HSET', key.record, 'cancel', 1)
end
