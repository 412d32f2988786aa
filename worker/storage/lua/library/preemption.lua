-- The rules by which a running job gives up a worker.

-- A further worker of a parallel job leaves within so many seconds, and then no job need be preempted.
local FURTHER_WORKER_SECONDS = 1
-- So many seconds after its arrival, a job no longer waits for the fast lane to try it.
local FAST_LANE_SECONDS = 5
-- So many jobs at the front of the queue are looked at.
local WAITING_JOBS_SEEN = 16

-- Would one of this job's workers do more good on another job? None has to leave while one is idle.
local function is_needed_elsewhere(job)
    local workers = workers_of(job)
    if workers < 2 or args.all_are_busy == '0' then return false end
    if redis.call('EXISTS', key.QUEUED) == 1 then return true end
    return redis.call('ZCOUNT', key.EXPANDABLE, 0, workers - 2) > 0
end

local function may_be_served_otherwise(job, arrival, tried_until)
    local waited = (microseconds - arrival) / 1e6
    local size = tonumber(redis.call('ZSCORE', key.UNTRIED, job))
    local awaits_its_try = size and size <= FAST_LANE_BYTES and waited < FAST_LANE_SECONDS
    return awaits_its_try or tonumber(tried_until or 0) > now or waited < FURTHER_WORKER_SECONDS
end

-- It is unfair to run two jobs more than a waiting tenant. After a long stay, so is one against none.
local function order_for(job, tenant, waiting_owner)
    local theirs = redis.call('ZCARD', key.index(tenant, 'running'))
    local is_unfair = redis.call('ZCARD', index_of(job, 'running')) - theirs >= 2
    if args.pause == 'free' then
        return (is_unfair or theirs == 0 and args.stay == 'long') and 'preempted if free'
    end
    local owner, has_lost_work = unpack(redis.call('HMGET', key.record(job), 'owner', 'lost_work'))
    local is_own_batch = waiting_owner == owner and not batch_of(job)
    return is_unfair and not is_own_batch and not has_lost_work and 'preempted'
end

-- For a job's last worker: the order to give way to a waiting job, if there is one.
local function order_to_preempt(job)
    if args.stay == '' then return false end
    local seen = {[tenant_of(job, redis.call('HGET', key.record(job), 'owner'))] = true}
    for _, waiting in ipairs(redis.call('ZRANGE', key.QUEUED, 0, WAITING_JOBS_SEEN - 1)) do
        local owner, arrival, tried_until, preempts, promised_until = unpack(redis.call(
            'HMGET', key.record(waiting), 'owner', 'arrival', 'tried_until', 'preempts', 'promised_until'))
        local tenant = tenant_of(waiting, owner)
        if tenant and not seen[tenant] and not may_be_served_otherwise(waiting, arrival, tried_until) then
            seen[tenant] = true
            -- A waiting job is promised one running job's worker, so that it preempts no more than one.
            local is_promised = preempts and preempts ~= job and tonumber(promised_until) > now
            local order = not is_promised and order_for(job, tenant, owner)
            if order then
                redis.call('HSET', key.record(waiting), 'preempts', job, 'promised_until', now + LEASE_SECONDS)
                redis.call('HSET', key.record(job), 'preempted_for', waiting)
                return order
            end
        end
    end
    return false
end

