-- Replies with a word, or with a subtree or cube, the number of open ones, the job's seconds so far,
-- the number of tasks at work, the portion that is refuted, and for a job with cubes the clauses of
-- its symmetry reduction.
if status == 'queued' then
    set_status('running')
    redis.call('HSET', key.record, 'started_at', args.now, 'attempts', 1)
end
if redis.call('HEXISTS', key.record, 'cancel') == 1 then return 'cancelled' end
local is_our_tree = redis.call('HGET', key.record, 'tree_version') == args.tree_version
-- While another version works on the job, each would throw away the other's parts for ever.
for _, part in ipairs(is_our_tree and {} or redis.call('HVALS', key.taken)) do
    if cjson.decode(part).lease >= now then
        redis.call('SREM', key.tasks, args.task)
        return 'idle'
    end
end
-- The job is new, or its paths lead through the tree of another version, or some are lost.
if not (is_our_tree and is_whole()) then
    if is_our_tree and redis.call('HINCRBY', key.record, 'losses', 1) > MAX_LOST_ATTEMPTS then
        return 'evicted'
    end
    redis.call('UNLINK', key.open_subtrees, key.taken, key.tasks, key.tally, key.tree_parts)
    redis.call('HSET', key.record, 'tree_version', args.tree_version)
    redis.call('HSET', key.record, 'unrefuted', 1, 'parts', 0)
    -- Earlier versions count their parts there. With it, an API of 0.2 would try to read ours.
    redis.call('HDEL', key.record, 'turns')
    set_working_bytes(redis.call('STRLEN', key.checkpoint))
    redis.call('RPUSH', key.open_subtrees, cjson.encode({subtree = args.root}))
end
local holders = redis.call('HGETALL', key.taken)
for at = 1, #holders, 2 do
    local part = cjson.decode(holders[at + 1])
    if holders[at] == args.task or part.lease < now then
        if part.run ~= args.attempt then redis.call('HINCRBY', key.record, 'attempts', 1) end
        redis.call('HDEL', key.taken, holders[at])
        redis.call('SREM', key.tasks, holders[at])
        redis.call('LPUSH', key.open_subtrees, cjson.encode(part))
    end
end
local part = redis.call('LPOP', key.open_subtrees)
if not part then
    redis.call('SREM', key.tasks, args.task)
    return redis.call('HGET', key.record, 'unrefuted') == '0' and 'refuted' or 'idle'
end
part = cjson.decode(part)
hold(part)
redis.call('SADD', key.tasks, args.task)
return {part.subtree, redis.call('LLEN', key.open_subtrees), tostring(tick(0, 0)),
    redis.call('HLEN', key.taken), redis.call('HGET', key.tally, 'explored') or '0',
    redis.call('HGET', key.tally, 'reduction')}
