-- A job is asked to stop, so that it can hand in its statistics, unless forced. A waiting job has
-- none to hand in, but its checkpoint may hold an answer, and a parallel one may have stored counts.
-- The caller then makes those its result.
if not is_unfinished(key.record(id)) then return false end
allow_writes()
local is_waiting = redis.call('HGET', key.record(id), 'status') == 'queued'
if args.how == 'force' or is_waiting and redis.call('EXISTS', key.checkpoint(id), key.counts(id)) == 0 then
    end_job(id, 'cancelled', 0, CANCELLED)
else
    redis.call('HSET', key.record(id), 'cancel', 1)
end
