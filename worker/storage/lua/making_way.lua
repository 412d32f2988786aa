-- The rule by which any running job makes way for a waiting one, and the step that does so.

-- A further worker of a parallel job leaves within this time, and then no job needs to.
local EXTRA_WORKER_MICROSECONDS = 1e6

-- The express process may finish a small job, and then no worker needs to give up its own.
local function may_be_served_otherwise(job, arrived, now)
    local size = redis.call('ZSCORE', key.UNTRIED, job)
    if size and tonumber(size) <= EXPRESS_BYTES then return true end
    local tried_until = redis.call('HGET', key.record_of(job), 'tried_until')
    return tonumber(tried_until or 0) > now or now - arrived < EXTRA_WORKER_MICROSECONDS
end

-- Two workers more than a waiting tenant is unfair. One more is, after a while, if that has none.
local function order_for(tenant, its_owner)
    local theirs = redis.call('ZCARD', key.index(tenant, 'running'))
    local is_unfair = redis.call('ZCARD', index('running')) - theirs >= 2
    if args.pause == 'free' then
        return (is_unfair or theirs == 0 and args.stay == 'long') and 'yield if free'
    end
    local is_own_batch = its_owner == owner and not batch_of(id)
    local has_lost_work = redis.call('HEXISTS', key.record, 'lost_work') == 1
    return is_unfair and not is_own_batch and not has_lost_work and 'yield'
end

local function order_to_make_way()
    if args.stay == '' then return false end
    local now, seen = tonumber(microseconds()), {[tenant_of(id, owner)] = true}
    for _, job in ipairs(redis.call('ZRANGE', key.QUEUED, 0, 15)) do
        local its_owner, arrived, yielder, promised_until = unpack(
            redis.call('HMGET', key.record_of(job), 'owner', 'arrival', 'yielder', 'promised_until'))
        local tenant = tenant_of(job, its_owner)
        if tenant and not seen[tenant] and not may_be_served_otherwise(job, arrived or 0, now) then
            seen[tenant] = true
            -- A waiting job is promised to one running job, so that only one makes way for it.
            local is_promised = yielder and yielder ~= id and tonumber(promised_until) > now
            local order = not is_promised and order_for(tenant, its_owner)
            if order then
                redis.call('HSET', key.record_of(job), 'yielder', id,
                    'promised_until', string.format('%.0f', now + HEARTBEAT_SECONDS * 1e6))
                redis.call('HSET', key.record, 'yields_to', job)
                return order
            end
        end
    end
    return false
end

-- The unnamed arguments are the commands that queue the job's `new_task`.
local function make_way(new_task)
    local waiting = redis.call('HGET', key.record, 'yields_to')
    run_commands()
    redis.call('HSET', key.record, 'task', new_task)
    if args.lost == '1' then redis.call('HSET', key.record, 'lost_work', 1) end
    redis.call('HDEL', key.record, 'run', 'started_at')
    set_status('queued')
    local first = front()
    give_ticket(id, first - 1)
    if ticket_of(waiting) then give_ticket(waiting, first - 2) end
end

