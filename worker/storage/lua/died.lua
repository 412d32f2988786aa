-- Counts an attempt that died by itself. Restarts and outages are not the job's fault.
if not unfinished then return false end
return redis.call('HINCRBY', key.record, 'lost_runs', 1) >= MAX_LOST_ATTEMPTS
