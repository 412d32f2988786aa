-- Hands the job back to the queue, so that this attempt does not count as lost.
if unfinished and attempt == args.attempt then
    redis.call('HDEL', key.record, 'run', 'started_at')
    set_status('queued')
end
