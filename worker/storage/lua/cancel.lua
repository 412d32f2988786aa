-- A job is asked to stop, so that it can hand in its statistics, unless forced. A waiting job has
-- none to hand in, but its checkpoint may hold an answer, which the caller then makes its result.
if not unfinished then return false end
allow_writes()
if args.how == 'force' or status == 'queued' and redis.call('EXISTS', key.checkpoint) == 0 then
    finish('cancelled', args.now)
else
    redis.call('HSET', key.record, 'cancel', 1)
end
