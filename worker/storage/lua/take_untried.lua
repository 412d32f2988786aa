-- Gives the fast lane the smallest job that has `waited`, of another owner than the last if possible.
-- Replies with the job, its owner and its size.

-- So many of the smallest jobs are looked at.
local CANDIDATES = 1000

-- On a server that a failover has demoted this fails, and the client then connects anew.
allow_writes()
local arrived_by, chosen, chosen_owner = microseconds - args.waited * 1e6
for _, job in ipairs(redis.call('ZRANGEBYSCORE', key.UNTRIED, 0, FAST_LANE_BYTES, 'LIMIT', 0, CANDIDATES)) do
    local owner, arrival = unpack(redis.call('HMGET', key.record(job), 'owner', 'arrival'))
    if not owner or not is_readable(key.record(job)) then
        redis.call('ZREM', key.UNTRIED, job)
    elseif tonumber(arrival) <= arrived_by and (not chosen or owner ~= args.last_owner) then
        chosen, chosen_owner = job, owner
        if owner ~= args.last_owner then break end
    end
end
if not chosen then return false end
local size = redis.call('ZSCORE', key.UNTRIED, chosen)
redis.call('ZREM', key.UNTRIED, chosen)
redis.call('HSET', key.record(chosen), 'tried_until', now + LEASE_SECONDS)
return {chosen, chosen_owner, tonumber(size)}
