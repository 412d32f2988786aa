-- Stores a result or an error under `field`. The first attempt to do so wins.
if not unfinished then return redis.call('UNLINK', args.proof_upload) end
local bytes = #args.value + #args.assignment + #args.tree + #args.trace + args.proof_bytes
-- A batch has set aside room for each run's result, but not for its tree.
local batch = batch_of(id)
if batch then
    local most, most_own = unpack(redis.call('HMGET', key.batch(batch), 'most_bytes', 'most_own_bytes'))
    local total, own = unpack(redis.call('HMGET', key.STORAGE, 'total', owner))
    if most and math.max((total or 0) - most, (own or 0) - most_own) + #args.tree > 0 then
        bytes, args.tree = bytes - #args.tree, ''
    end
end
if tonumber(args.proof_bytes) > 0 then
    local stored, last = 0, redis.call('LLEN', args.proof_upload) - 1
    if last >= 0 then
        stored = last * #redis.call('LINDEX', args.proof_upload, 0)
        stored = stored + #redis.call('LINDEX', args.proof_upload, last)
    end
    if stored ~= tonumber(args.proof_bytes) then return 'proof evicted' end
    local before, most = unpack(redis.call('HMGET', key.record, 'bytes', 'most_bytes'))
    local others = (redis.call('HGET', key.STORAGE, 'total') or 0) - (before or 0)
    if most and others + bytes > tonumber(most) then return 'no room for proof' end
    redis.call('PERSIST', args.proof_upload)
    redis.call('RENAME', args.proof_upload, key.proof)
end
-- Freeing comes first: a full Redis lets a script finish once it has begun to write.
stop_work()
if status == 'queued' and args.started_at ~= '' then
    redis.call('HSET', key.record, 'started_at', args.started_at)
    redis.call('HINCRBY', key.record, 'attempts', 1)
end
redis.call('HSET', key.record, args.field, args.value)
if args.assignment ~= '' then redis.call('SET', key.assignment, args.assignment) end
if args.tree ~= '' then redis.call('SET', key.tree, args.tree) end
if args.trace ~= '' then redis.call('SET', key.trace, args.trace) end
for _, count in ipairs({'nodes', 'violations', 'bounds_not_kept'}) do
    redis.call('HINCRBY', key.TOTALS, count, args[count])
end
finish(args.status, args.now, bytes, args.outcome)
