-- Ends a job's expired leases, and puts the job back in any list that has lost it.
-- Replies with what it has found wrong, if anything.

-- A job of a later format is looked at again after so many seconds.
local LATER_FORMAT_SECONDS = 3

local record = key.record(id)
if not redis.call('ZSCORE', key.UNFINISHED, id) then return false end
allow_writes()
if redis.call('EXISTS', record) == 0 then
    delete_job(id)
    return 'no record'
end
if not is_readable(record) then
    redis.call('ZADD', key.UNFINISHED, now + LATER_FORMAT_SECONDS, id)
    return 'later format'
end
if not is_unfinished(record) then
    -- The API of an earlier version has cancelled it, and entered it in its own ledger.
    stop_work(id)
    leave_our_ledger(record)
    return false
end

-- An outage silences live workers too, so they have a whole lease's time to report back.
local back_since = tonumber(redis.call('HGET', key.WATCH, 'back_since') or 0)
local expired = now < back_since + LEASE_SECONDS and {} or redis.call('ZRANGEBYSCORE', key.leases(id), 0, now)
for _, token in ipairs(expired) do
    local renewed = redis.call('ZSCORE', key.leases(id), token) - LEASE_SECONDS
    count_loss(id, token, renewed < back_since and 'outages' or 'deaths', args.cause)
    end_lease(id, token)
end
for _, token in ipairs(redis.call('HKEYS', key.held(id))) do
    if not is_live(token) then end_lease(id, token) end
end
settle(id)
return #expired > 0 and 'expired'
