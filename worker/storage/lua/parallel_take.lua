-- Replies with a word, or with a part and the state of the job as `Taken` reads them.
--
-- The task `prefers` a 'seed' or a 'split', which is a cube or a subtree. At first it has no wish.
if status == 'queued' then
    set_status('running')
    redis.call('HSET', key.record, 'started_at', args.now)
    redis.call('HINCRBY', key.record, 'attempts', 1)
end
if redis.call('HEXISTS', key.record, 'cancel') == 1 then return 'cancelled' end

local function leave(word)
    redis.call('SREM', key.tasks, args.task)
    return word
end

local function is_held_by_a_live_task()
    for _, holding in ipairs(redis.call('HVALS', key.taken)) do
        if cjson.decode(holding).lease >= now then return true end
    end
    return false
end

local function start_at_the_root()
    redis.call('UNLINK', key.open_subtrees, key.taken, key.tasks, key.tally, key.tree_parts)
    redis.call('HSET', key.record, 'tree_version', args.tree_version)
    redis.call('HSET', key.record, 'unrefuted', 1, 'listed', 1, 'parts', 0)
    -- Earlier versions count their parts there. With it, an API of 0.2 would try to read ours.
    redis.call('HDEL', key.record, 'turns')
    set_working_bytes(redis.call('STRLEN', key.checkpoint))
    redis.call('RPUSH', key.open_subtrees, args.root)
end

local function put_back_lost_parts()
    local holders = redis.call('HGETALL', key.taken)
    for at = 1, #holders, 2 do
        local task, holding = holders[at], cjson.decode(holders[at + 1])
        if task == args.task or holding.lease < now then
            if holding.run ~= args.attempt then redis.call('HINCRBY', key.record, 'attempts', 1) end
            redis.call('SREM', key.tasks, task)
            put_back(task, holding.part)
        end
    end
end

local function takes_a_seed()
    local reduction, refuted = unpack(redis.call('HMGET', key.tally, 'reduction', 'refuted'))
    if refuted or not reduction then return false end
    if args.prefers == 'seed' then return true end
    return has_cubes() and (args.prefers == '' or redis.call('EXISTS', key.open_subtrees) == 0)
end

local OTHER_SOLVER = '{"seed": 0}'

-- One task has the other solver, and when that task goes, the next one does.
local function has_the_other_solver()
    local owner = redis.call('HGET', key.record, 'other_solver')
    if owner and owner ~= args.task and redis.call('SISMEMBER', key.tasks, owner) == 1 then
        return false
    end
    redis.call('HSET', key.record, 'other_solver', args.task)
    return true
end

local function own_seed()
    redis.call('HINCRBY', key.record, 'listed', 1)
    if has_the_other_solver() then return OTHER_SOLVER end
    if args.seed ~= '' and args.seed ~= OTHER_SOLVER then return args.seed end
    return string.format('{"seed": %d}', redis.call('HINCRBY', key.record, 'seeds', 1))
end

local is_our_tree = redis.call('HGET', key.record, 'tree_version') == args.tree_version
-- While another version works on the job, each would throw away the other's parts for ever.
if not is_our_tree and is_held_by_a_live_task() then return leave('idle') end
-- The job is new, or its paths lead through the tree of another version, or some are lost.
if not (is_our_tree and is_whole()) then
    if is_our_tree and redis.call('HINCRBY', key.record, 'losses', 1) > MAX_LOST_ATTEMPTS then
        return 'evicted'
    end
    start_at_the_root()
end
put_back_lost_parts()

-- One worker always has the whole formula with the job's own seed, for as long as that is a part.
local part = redis.call('LREM', key.open_subtrees, 1, args.root) == 1 and args.root
if not part then
    if is_needed_elsewhere(redis.call('HLEN', key.taken) + 1) then return 'give way' end
    part = takes_a_seed() and own_seed() or redis.call('LPOP', key.open_subtrees)
end
if not part then
    return leave(redis.call('HGET', key.record, 'unrefuted') == '0' and 'refuted' or 'idle')
end
hold(part)
redis.call('SADD', key.tasks, args.task)
local seconds = tick()
return {part, redis.call('LLEN', key.open_subtrees), tostring(seconds), redis.call('HLEN', key.taken),
    unpack(redis.call('HMGET', key.tally, 'reduction', 'cubes', 'explored', 'split_work', 'seed_work',
        'walk_work'))}
