-- A job is asked to stop, so that it can hand in its statistics, unless forced. A waiting job has
-- none to hand in, but its checkpoint may hold an answer, and a parallel one may have finished
-- parts. The caller then makes those its result.
if not unfinished then return false end
allow_writes()
if args.how == 'force' or status == 'queued' and redis.call('EXISTS', key.checkpoint, key.tally) == 0 then
    finish('cancelled', args.now)
else
    redis.call('HSET', key.record, 'cancel', 1)
end
