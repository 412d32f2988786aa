-- Stores progress, if given, and says whether the attempt should go on.
if not unfinished or attempt ~= args.attempt then return 'superseded' end
if redis.call('HEXISTS', key.record, 'cancel') == 1 then return 'cancelled' end
if args.progress ~= '' then
    redis.call('HSET', key.record, 'progress', args.progress)
    redis.call('SADD', key.UNFINISHED, id)
    announce()
end
if args.stay == '' then return false end

local now = tonumber(microseconds())

-- The express process may finish a small job, and then no worker needs to give up its own.
local function is_left_to_express(job)
    local size = redis.call('ZSCORE', key.UNTRIED, job)
    local tried_until = redis.call('HGET', key.record_of(job), 'tried_until')
    return size and tonumber(size) <= EXPRESS_BYTES or tonumber(tried_until or 0) > now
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

local seen = {[tenant_of(id, owner)] = true}
for _, job in ipairs(redis.call('ZRANGE', key.QUEUED, 0, 15)) do
    local its_owner, yielder, promised_until = unpack(
        redis.call('HMGET', key.record_of(job), 'owner', 'yielder', 'promised_until'))
    local tenant = tenant_of(job, its_owner)
    if tenant and not seen[tenant] and not is_left_to_express(job) then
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
