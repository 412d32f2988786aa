-- Take: picks the next job, or the one named `id`, and leases one of its subproblems.
--
-- With a token, it takes the job's next subproblem under that lease, or else ends the lease. The
-- holder then `prefers` a 'seed' or a 'split', which is a cube or a subtree.

-- So many jobs at the front of each list are tried.
local CANDIDATES = 16

local function start_at_the_root(job)
    local record = key.record(job)
    replace_subproblems(job, {WHOLE_FORMULA})
    redis.call('UNLINK', key.sums(job), key.counts(job), key.reduction(job))
    redis.call('HSET', record, 'tree_version', args.tree_version, 'commits', 0)
    local working_bytes = redis.call('HGET', record, 'working_bytes') or 0
    add_working_bytes(job, redis.call('STRLEN', key.checkpoint(job)) - working_bytes)
end

local function gets_a_seed(job)
    if redis.call('HEXISTS', key.record(job), 'reduction') == 0 then return false end
    if args.prefers == 'seed' then return true end
    return has_cubes(job) and (args.prefers == '' or redis.call('EXISTS', key.subproblems(job)) == 0)
end

-- A lease keeps its seed, whose engine goes on. Seed 0 is the other solver, which one lease always has.
local function seed_for(job, token)
    local function is_free(seed) return redis.call('ZCOUNT', key.seeds(job), seed, seed) == 0 end
    local seed = is_free(0) and 0 or tonumber(redis.call('ZSCORE', key.seeds(job), token))
    if not seed then
        seed = 1
        while not is_free(seed) do seed = seed + 1 end
    end
    redis.call('ZADD', key.seeds(job), seed, token)
    add_to(job, 'listed', 1)
    return string.format('{"seed": %d}', seed)
end

local function next_subproblem(job, token)
    local is_our_tree = redis.call('HGET', key.record(job), 'tree_version') == args.tree_version
    -- While another version works on the job, each would throw away the other's work for ever.
    if not is_our_tree and redis.call('EXISTS', key.held(job)) == 1 then return false end
    if not (is_our_tree and is_whole(job)) then
        if is_our_tree then add_to(job, 'losses', 1) end
        start_at_the_root(job)
    end
    -- One worker always has the whole formula with the job's own seed, while that is a subproblem.
    if redis.call('LREM', key.subproblems(job), 1, WHOLE_FORMULA) == 1 then
        redis.call('ZREM', key.seeds(job), token)
        return WHOLE_FORMULA
    end
    if token == args.token and is_needed_elsewhere(job) then return false end
    return gets_a_seed(job) and seed_for(job, token) or redis.call('LPOP', key.subproblems(job))
end

-- Why the holder must end the job in place of searching, if it must.
local function fault_of(job, subproblem)
    local deaths, outages = unpack(
        redis.call('HMGET', key.deaths(job), 'deaths' .. subproblem, 'outages' .. subproblem))
    if tonumber(deaths or 0) >= MAX_DEATHS then return 'deaths' end
    if (deaths or 0) + (outages or 0) >= MAX_LOST_ATTEMPTS then return 'outages' end
    if tonumber(redis.call('HGET', key.record(job), 'losses') or 0) > MAX_DEATHS then return 'lost keys' end
end

local function note_attempt(job)
    local was_waiting = redis.call('HGET', key.record(job), 'status') == 'queued'
    local replaces_a_dead_worker = redis.call('HDEL', key.record(job), 'owes_attempt') == 1
    if was_waiting then redis.call('HSET', key.record(job), 'started_at', timestamp) end
    if was_waiting or replaces_a_dead_worker then add_to(job, 'attempts', 1) end
end

local function lease(job, token)
    local subproblem = next_subproblem(job, token)
    if not subproblem then return false end
    local fault = fault_of(job, subproblem)
    if not fault then note_attempt(job) end
    hold(job, token, subproblem)
    settle(job)
    local batch = batch_of(job)
    if batch and is_unfinished(key.batch(batch)) then
        redis.call('HSET', key.batch(batch), 'status', 'running')
        keep_a_run_waiting(batch)
    end
    local reduction, last_death, cancel = unpack(
        redis.call('HMGET', key.record(job), 'reduction', 'last_death', 'cancel'))
    return {
        job = job,
        token = token,
        subproblem = subproblem,
        seconds = tick(job),
        workers = workers_of(job),
        still_open = redis.call('LLEN', key.subproblems(job)),
        has_cubes = has_cubes(job),
        is_cancelled = cancel ~= false,
        reduction = reduction or nil,
        fault = fault,
        last_death = last_death or nil,
    }
end

local function go_on(token)
    if not is_live(token) then return false end
    local job = job_of(token)
    put_back(job, token)
    local taken = lease(job, token)
    if not taken then
        end_lease(job, token)
        settle(job)
    end
    return taken
end

local function join(job)
    local record = key.record(job)
    if is_unfinished(record) and is_readable(record) then
        -- The time keeps tokens apart even if a failover has set the count back.
        return lease(job, string.format('%s/%d-%d', job, add_to(job, 'leases', 1), clock[1]))
    end
    -- The reaper finds out what is wrong with it.
    if redis.call('ZREM', key.QUEUED, job) + redis.call('ZREM', key.EXPANDABLE, job) > 0 then
        redis.call('ZADD', key.UNFINISHED, now, job)
    end
    return false
end

-- Jobs that have not started come first, and then the running job that has the fewest workers.
local function join_the_next()
    for _, list in ipairs({key.QUEUED, key.EXPANDABLE}) do
        for _, job in ipairs(redis.call('ZRANGE', list, 0, CANDIDATES - 1)) do
            local taken = join(job)
            if taken then return taken end
        end
    end
end

return once(function()
    if args.token ~= '' then return go_on(args.token) or {} end
    if id == '' then return join_the_next() or {} end
    local is_on_offer = ticket_of(id) or redis.call('ZSCORE', key.EXPANDABLE, id)
    return is_on_offer and join(id) or {}
end)
