-- The same attempt's name means that the client sent the script again after a dropped reply.
if not unfinished then return forget_ended() end
-- With a checkpoint it may have an answer, so the attempt learns of the cancel at its check-in.
if redis.call('HEXISTS', key.record, 'cancel') == 1 and redis.call('EXISTS', key.checkpoint) == 0 then
    finish('cancelled', args.now)
    return false
end
if attempt ~= args.attempt then
    set_status('running')
    redis.call('HSET', key.record, 'run', args.attempt, 'started_at', args.now)
    redis.call('HINCRBY', key.record, 'attempts', 1)
    local batch = batch_of(id)
    if batch and is_open(batch) then redis.call('HSET', key.batch(batch), 'status', 'running') end
end
return redis.call('HGETALL', key.record)
