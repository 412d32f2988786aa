-- A job is a list of subproblems, and a worker holds one at a time under a lease.
--
-- `subproblems` lists those that nobody has. `leases` has each token with the time at which it
-- expires, and `held` has the subproblem of each. A lease has none between a commit and the next take.
--
-- The record counts the subproblems that are still `unrefuted`. Together they cover all that is left
-- of the search, so the formula is refuted when there are none. Seeds are not among them.

-- A longer silence is an outage or a wait, and not time that the job has used.
local LONGEST_TICK_SECONDS = 1

local function job_of(token) return token:match('^[^/]*') end
local function workers_of(job) return redis.call('ZCARD', key.leases(job)) end
local function is_a_seed(subproblem) return subproblem:find('"seed"', 1, true) ~= nil end
local function has_cubes(job) return redis.call('HEXISTS', key.record(job), 'has_cubes') == 1 end
local function add_to(job, field, change) return redis.call('HINCRBY', key.record(job), field, change) end

local function is_live(token)
    local job = job_of(token)
    return is_unfinished(key.record(job)) and redis.call('ZSCORE', key.leases(job), token)
end

local function subproblem_of(token) return is_live(token) and redis.call('HGET', key.held(job_of(token)), token) end

-- The record also counts the subproblems that are `listed` as open or held, and the `commits` of counts.
-- If the other keys do not agree with it, Redis has lost one of them.
local function is_whole(job)
    local listed, commits = unpack(redis.call('HMGET', key.record(job), 'listed', 'commits'))
    local summed, merged = unpack(redis.call('HMGET', key.sums(job), 'commits', 'merged'))
    local found = redis.call('LLEN', key.subproblems(job)) + redis.call('HLEN', key.held(job))
    local counted = redis.call('LLEN', key.counts(job)) + (merged or 0)
    return tonumber(listed) == found and tonumber(commits) == counted and tonumber(summed or 0) == counted
end

-- What a search stores while it runs: its checkpoint, and a parallel job's counts.
local function add_working_bytes(job, change)
    add_bytes(key.record(job), change)
    add_to(job, 'working_bytes', whole(change))
end

-- The other leases lose their subproblems, so that their holders stop and take one of these.
local function replace_subproblems(job, subproblems)
    redis.call('UNLINK', key.subproblems(job), key.held(job), key.deaths(job))
    for _, subproblem in ipairs(subproblems) do redis.call('RPUSH', key.subproblems(job), subproblem) end
    redis.call('HSET', key.record(job), 'listed', #subproblems, 'unrefuted', #subproblems)
    redis.call('HDEL', key.record(job), 'has_cubes', 'reduction', 'refuted')
end

local function hold(job, token, subproblem)
    redis.call('HSET', key.held(job), token, subproblem)
    redis.call('ZADD', key.leases(job), now + LEASE_SECONDS, token)
end

-- A seed is not put back, since any worker can begin it anew.
local function put_back(job, token)
    local subproblem = redis.call('HGET', key.held(job), token)
    if not subproblem then return end
    redis.call('HDEL', key.held(job), token)
    if is_a_seed(subproblem) then
        add_to(job, 'listed', -1)
    else
        redis.call('LPUSH', key.subproblems(job), subproblem)
    end
end

local function end_lease(job, token)
    put_back(job, token)
    redis.call('ZREM', key.leases(job), token)
    redis.call('ZREM', key.seeds(job), token)
end

-- Counts a lost attempt against the lease's subproblem. `kind` is 'deaths' or 'outages'.
local function count_loss(job, token, kind, cause)
    local subproblem = redis.call('HGET', key.held(job), token)
    if not subproblem then return end
    redis.call('HINCRBY', key.deaths(job), kind .. subproblem, 1)
    redis.call('HSET', key.record(job), 'last_death', cause, 'owes_attempt', 1)
end

-- How many more workers a running job could use. Beside cubes, each can have a seed.
local function spare_of(job)
    local workers = workers_of(job)
    local about_to_take = workers - redis.call('HLEN', key.held(job))
    local on_offer = has_cubes(job) and math.huge or redis.call('LLEN', key.subproblems(job)) - about_to_take
    return math.max(math.min((redis.call('HGET', key.record(job), 'most_workers') or 1) - workers, on_offer), 0)
end

-- Derives an unfinished job's status, and its place in each list, from its leases and subproblems.
local function settle(job)
    local workers = workers_of(job)
    set_status(job, workers > 0 and 'running' or 'queued')
    if workers > 0 and spare_of(job) > 0 then
        redis.call('ZADD', key.EXPANDABLE, workers, job)
    else
        redis.call('ZREM', key.EXPANDABLE, job)
    end
    local first_expiry = redis.call('ZRANGE', key.leases(job), 0, 0, 'WITHSCORES')[2]
    redis.call('ZADD', key.UNFINISHED, first_expiry or now + WAITING_CHECK_SECONDS, job)
end

-- A parallel job's clock runs only while a worker searches, so waiting and outages cost it no time.
local function tick(job)
    local last, seconds = unpack(redis.call('HMGET', key.record(job), 'tick', 'seconds'))
    local gap = now - (last or now)
    seconds = (seconds or 0) + (gap < LONGEST_TICK_SECONDS and gap or 0)
    redis.call('HSET', key.record(job), 'tick', now, 'seconds', seconds)
    return seconds
end

-- At least so many more workers would find something to take.
local function workers_wanted(job)
    local further = redis.call('ZSCORE', key.EXPANDABLE, job) and math.max(spare_of(job) - 1, 0) or 0
    return redis.call('ZCARD', key.QUEUED) + redis.call('ZCARD', key.EXPANDABLE) + further
end

-- Runs an operation once, although the client sends it again if the reply is lost.
-- A holder numbers its requests, and the reply to the latest outlives the lease.
local function once(operation)
    local holder = key.holder(args.holder)
    local latest, reply = unpack(redis.call('HMGET', holder, 'sequence', 'reply'))
    if latest == args.sequence then return reply end
    if tonumber(latest or 0) > tonumber(args.sequence) then return '{"is_stale":true}' end
    allow_writes()
    local outcome = operation()
    -- Only an unfinished job can have made work for others, and asking for tasks costs a round trip.
    local job = outcome.job or id
    outcome.workers_wanted = is_unfinished(key.record(job)) and workers_wanted(job) or 0
    reply = cjson.encode(outcome)
    redis.call('HSET', holder, 'sequence', args.sequence, 'reply', reply, 'token', outcome.token or args.token)
    redis.call('EXPIRE', holder, REPLY_SECONDS)
    return reply
end

