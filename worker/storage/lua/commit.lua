-- Commit: stores a checkpoint, or a subproblem's counts and the subproblems that remain of it.
--
-- Counts and subproblems change in one step, so each node counts once however many workers die.
-- `Commit` in `worker/storage/lease.py` explains the fields of `change`.
local change = cjson.decode(args.change)

-- If its position does not fit, the `smallest` form is stored. Returns whether it did.
local function store_checkpoint()
    local before = redis.call('STRLEN', key.checkpoint(id))
    local fits = #args.checkpoint <= math.max(room_for(id) + before, 2 * #args.smallest)
    local stored = fits and args.checkpoint or args.smallest
    redis.call('SET', key.checkpoint(id), stored)
    add_working_bytes(id, #stored - before)
    return fits
end

local function store_counts()
    redis.call('RPUSH', key.counts(id), args.counts)
    add_working_bytes(id, #args.counts)
    add_to(id, 'commits', 1)
    redis.call('HINCRBY', key.sums(id), 'commits', 1)
    for name, amount in pairs(change.sums) do redis.call('HINCRBYFLOAT', key.sums(id), name, amount) end
    redis.call('HSET', key.record(id), 'most_workers', change.most_workers)
    tick(id)
end

-- The whole formula has a new reduction, or its tree is split. What remains of it is all that is left.
local function start_new_cover(subproblem)
    replace_subproblems(id, change.remaining)
    redis.call('HDEL', key.sums(id), 'cubes', 'explored', 'split_work', 'seed_work')
    if args.reduction ~= '' then
        add_working_bytes(id, #args.reduction - redis.call('STRLEN', key.reduction(id)))
        redis.call('SET', key.reduction(id), args.reduction)
        redis.call('HSET', key.record(id), 'reduction', redis.sha1hex(args.reduction))
    end
    if change.keeps then
        redis.call('HSET', key.record(id), 'has_cubes', 1)
        add_to(id, 'listed', 1)
        hold(id, args.token, subproblem)
    end
end

-- Puts what remains in the subproblem's place. Returns whether the formula is refuted now.
local function replace_by_remaining(subproblem)
    redis.call('HDEL', key.held(id), args.token)
    -- Cubes are taken depth first, since what CaDiCaL has learnt helps most in the nearest one.
    local push = has_cubes(id) and 'LPUSH' or 'RPUSH'
    for _, left in ipairs(change.remaining) do redis.call(push, key.subproblems(id), left) end
    add_to(id, 'listed', #change.remaining - 1)
    return not is_a_seed(subproblem) and add_to(id, 'unrefuted', #change.remaining - 1) == 0
end

local function update_subproblems(subproblem)
    local is_refuted = change.refutes_all
    if not is_refuted and change.replaces_all then
        start_new_cover(subproblem)
    elseif not is_refuted and not change.keeps then
        is_refuted = replace_by_remaining(subproblem)
    end
    if is_refuted then
        replace_subproblems(id, {FOLLOW_UPS})
        redis.call('HSET', key.record(id), 'refuted', 1)
    end
end

return once(function()
    local subproblem = subproblem_of(args.token)
    if not subproblem then return {is_stale = true} end
    local fits = args.checkpoint == '' or store_checkpoint()
    if change.is_progress and fits then
        redis.call('HDEL', key.deaths(id), 'deaths' .. subproblem, 'outages' .. subproblem)
    end
    update_subproblems(subproblem)
    if args.counts ~= '' then store_counts() end
    settle(id)
    trim_cache(0)
    return {fits = fits}
end)
